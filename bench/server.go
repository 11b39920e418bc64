package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/testdb"
)

// database stands in for the test that package testdb expects.
type database struct {
	testing.TB
	url      string
	err      error
	cleanups []func()
}

func openDatabase() *database {
	d := new(database)
	done := make(chan struct{})
	go func() {
		defer close(done)
		d.url = testdb.URL(d)
	}()
	<-done
	return d
}

func (d *database) close() error {
	for _, cleanup := range slices.Backward(d.cleanups) {
		cleanup()
	}
	return d.err
}

func (d *database) Helper()                           {}
func (d *database) Cleanup(f func())                  { d.cleanups = append(d.cleanups, f) }
func (d *database) Errorf(format string, args ...any) { d.err = fmt.Errorf(format, args...) }
func (d *database) Fatal(args ...any)                 { d.Fatalf("%s", fmt.Sprint(args...)) }
func (d *database) Skipf(format string, args ...any)  { d.Fatalf(format, args...) }

func (d *database) Fatalf(format string, args ...any) {
	d.Errorf(format, args...)
	runtime.Goexit()
}

// server is a riskd process on loopback with the default settings. It logs to a file.
type server struct {
	url     string
	process *exec.Cmd
}

var listening = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

func startServer(ctx context.Context, dir, databaseURL, path string) (*server, error) {
	program := filepath.Join(dir, "riskd.exe") // Windows needs the ending
	//nolint:gosec // the folder is our own
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", program, "github.com/riskd/riskd/cmd/riskd").
		CombinedOutput(); err != nil {
		return nil, fmt.Errorf("build riskd: %w %s", err, output)
	}
	log, err := os.Create(filepath.Join(dir, "riskd.log"))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	s := &server{process: exec.CommandContext(ctx, program, "serve")} //nolint:gosec // built just now
	s.process.Dir = dir
	s.process.Stdout = log
	s.process.Stderr = log
	s.process.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "RISKD_")
	}),
		"RISKD_ADDR=127.0.0.1:0", "RISKD_DATABASE_URL="+databaseURL, "RISKD_KERNEL="+path)
	if err := s.process.Start(); err != nil {
		return nil, err
	}
	var text []byte
	for start := time.Now(); err == nil && ctx.Err() == nil &&
		time.Since(start) < 30*time.Second; time.Sleep(20 * time.Millisecond) {
		text, err = os.ReadFile(log.Name())
		s.url = string(listening.Find(text))
		if s.url != "" {
			return s, nil
		}
	}
	s.stop()
	return nil, errors.Join(fmt.Errorf("riskd did not start: %s", text), err)
}

func (s *server) stop() {
	_ = s.process.Process.Kill() // fails only if it has ended
	_ = s.process.Wait()         // reports the kill
}

// request is a GET if it has no body, and else a POST of JSON.
type request struct {
	path string
	body []byte
}

// call wants a status of 200 or 201.
func (s *server) call(ctx context.Context, r request) ([]byte, error) {
	method := http.MethodGet
	if r.body != nil {
		method = http.MethodPost
	}
	req, err := http.NewRequestWithContext(ctx, method, s.url+r.path, bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(req)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode > http.StatusCreated {
		err = fmt.Errorf("%s: %s %s", r.path, response.Status, body)
	}
	return body, err
}
