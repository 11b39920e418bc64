//go:build unix

package jobs

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"log/slog"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

var realIntervals = flag.Bool("real-intervals", false, "give worker processes the default lease and polling")

// TestMain lets the test binary act as a worker.
func TestMain(m *testing.M) {
	flag.Parse()
	if mode := os.Getenv("JOBS_TEST_WORKER"); mode != "" {
		log.Fatal(work(mode))
	}
	os.Exit(m.Run())
}

// work runs jobs on one worker until its input ends. It prints "ready", then the number of each
// chunk that it begins. In the mode "stall" it holds chunk 2 until a line comes.
// In "spin" and "sleep" each chunk takes time.
func work(mode string) error {
	ctx := context.Background()
	s, err := store.Open(ctx, store.Config{URL: os.Getenv("JOBS_TEST_URL"), DataDir: os.Getenv("JOBS_TEST_DIR")})
	if err != nil {
		return err
	}
	cfg := Config{Store: s, Pool: newPool(1), Workers: 1, Logger: slog.Default()}
	if !*realIntervals {
		cfg.Lease, cfg.PollInterval = time.Second, 100*time.Millisecond
	}
	e, err := New(cfg)
	if err != nil {
		return err
	}
	proceed := make(chan struct{}, 1)
	Register(e, chunked(func(ctx context.Context, chunk int) ([]byte, error) {
		fmt.Println(chunk)
		switch {
		case mode == "stall" && chunk == 2:
			<-proceed
		case mode == "spin":
			return spin(), nil
		case mode == "sleep":
			time.Sleep(200 * time.Millisecond)
		}
		return letter(ctx, chunk)
	}))
	if err := e.Start(ctx); err != nil {
		return err
	}
	fmt.Println("ready")
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		proceed <- struct{}{}
	}
	return io.EOF
}

// spin computes for about a fifth of a second.
func spin() []byte {
	x := 2.0
	for range 25_000_000 {
		x = math.Sqrt(x + 1)
	}
	return fmt.Append(nil, x)
}

type process struct {
	tb    testing.TB
	cmd   *exec.Cmd
	input io.Writer
	lines chan string
}

func startWorker(tb testing.TB, db store.Config, mode string) *process {
	tb.Helper()
	p := &process{
		tb:    tb,
		cmd:   exec.Command(os.Args[0], fmt.Sprint("-real-intervals=", *realIntervals)),
		lines: make(chan string, 1000),
	}
	p.cmd.Env = append(os.Environ(), "GOMAXPROCS=1", "JOBS_TEST_WORKER="+mode,
		"JOBS_TEST_URL="+db.URL, "JOBS_TEST_DIR="+db.DataDir)
	p.cmd.Stderr = tb.Output()
	output, err := p.cmd.StdoutPipe()
	assert.NoError(tb, err)
	p.input, err = p.cmd.StdinPipe()
	assert.NoError(tb, err)
	assert.NoError(tb, p.cmd.Start())
	tb.Cleanup(p.kill)
	go func() {
		defer close(p.lines)
		for lines := bufio.NewScanner(output); lines.Scan(); {
			p.lines <- lines.Text()
		}
	}()
	return p
}

func (p *process) expect(line string) {
	p.tb.Helper()
	for got := "?"; got != line; got = receive(p.tb, p.lines) {
		if got == "" {
			p.tb.Fatalf("the worker ended before it said %q", line)
		}
	}
}

func (p *process) proceed() {
	_, err := fmt.Fprintln(p.input)
	assert.NoError(p.tb, err)
}

// kill sends SIGKILL.
func (p *process) kill() {
	_ = p.cmd.Process.Kill() // It may be dead already.
	_ = p.cmd.Wait()
}

func TestAJobSurvivesKilledWorkers(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		// It migrates the empty database at the same time as the front.
		worker := startWorker(t, db, "stall")
		front, submitter := started(t, db, Config{}, chunked(letter))
		id := submit(t, submitter, 5)
		worker.expect("2")
		worker.kill()
		worker = startWorker(t, db, "stall")
		worker.expect("2")
		worker.kill()

		start := time.Now()
		startWorker(t, db, "plain")
		assert.Equal(t, "result", front.result(id), "abcde")
		t.Log("finished after the kill in", time.Since(start))
		assert.Equal(t, "events", front.rows("events"), 1)
		front.awaitEmptyQueue()
	})
}

// control returns a function that runs pg_ctl on the server of a URL.
func control(t *testing.T, url string) func(args ...string) {
	conn, err := pgx.Connect(t.Context(), url)
	assert.NoError(t, err)
	defer conn.Close(t.Context())
	var bin, data string
	const query = `SELECT setting, current_setting('data_directory') FROM pg_config WHERE name = 'BINDIR'`
	assert.NoError(t, conn.QueryRow(t.Context(), query).Scan(&bin, &data))
	info, err := os.Stat(data)
	assert.NoError(t, err)
	return func(args ...string) {
		cmd := exec.Command(filepath.Join(bin, "pg_ctl"), append(args, "-w", "-D", data, "-l", data+".log")...)
		cmd.Dir, cmd.Env = data, append(os.Environ(), "LC_ALL=C")
		if owner := info.Sys().(*syscall.Stat_t); os.Geteuid() == 0 {
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}}
		}
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("pg_ctl %v: %v\n%s", args, err, output)
		}
	}
}

// This test is not parallel, because the others share its server.
func TestAJobSurvivesARestartOfPostgres(t *testing.T) {
	t.Setenv("RISKD_TEST_DATABASE_URL", "") // Only ever the throwaway server of this process.
	for _, killed := range []bool{false, true} {
		t.Run(fmt.Sprint("worker killed ", killed), func(t *testing.T) {
			db := store.Config{URL: testdb.URL(t)}
			pgCtl := control(t, db.URL)
			front, submitter := started(t, db, Config{}, chunked(letter))
			worker := startWorker(t, db, "stall")
			id := submit(t, submitter, 5)
			updates, err := front.Watch(t.Context(), id)
			assert.NoError(t, err)
			worker.expect("2")

			pgCtl("stop", "-m", "immediate")
			if killed {
				worker.kill()
			} else {
				worker.proceed() // The chunk ends during the outage. Run again, it would stall for good.
			}
			_, _, err = submitter.Submit(t.Context(), 1, store.Idempotency{})
			assert.ErrorIs(t, err, store.ErrUnavailable)
			time.Sleep(1500 * time.Millisecond) // longer than the short lease
			pgCtl("restart")                    // unlike start, with the options that it had
			start := time.Now()
			if killed {
				startWorker(t, db, "plain")
			}

			for job := receive(t, updates); !job.State.Finished(); job = receive(t, updates) {
				if job.ID != id {
					t.Fatal("the watch ended early")
				}
			}
			t.Log("finished after the restart in", time.Since(start))
			assert.Equal(t, "result", front.result(id), "abcde")
			assert.Equal(t, "events", front.rows("events"), 1)
		})
	}
}
