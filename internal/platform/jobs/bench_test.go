//go:build unix

package jobs

import (
	"fmt"
	"testing"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/testdb"
)

func benchmarkBoth(b *testing.B, name string, run func(*testing.B, store.Config)) {
	b.Run(name+"/sqlite", func(b *testing.B) { run(b, store.Config{DataDir: b.TempDir()}) })
	b.Run(name+"/postgres", func(b *testing.B) { run(b, store.Config{URL: testdb.URL(b)}) })
}

// BenchmarkOverhead times a job of empty chunks from submit to result, on one worker.
func BenchmarkOverhead(b *testing.B) {
	for _, chunks := range []int{1, 100} {
		benchmarkBoth(b, fmt.Sprint("chunks=", chunks), func(b *testing.B, db store.Config) {
			r, submitter := started(b, db, Config{Workers: 1, PollInterval: DefaultPollInterval}, chunked(letter))
			for b.Loop() {
				r.result(submit(b, submitter, chunks))
			}
		})
	}
}

// BenchmarkWorkers times twenty chunks on one-core worker processes. Chunks that spin need a
// free core for each worker; those that sleep show the engine's own loss on any machine.
func BenchmarkWorkers(b *testing.B) {
	for _, mode := range []string{"spin", "sleep"} {
		for _, workers := range []int{1, 2} {
			benchmarkBoth(b, fmt.Sprint(mode, "/workers=", workers), func(b *testing.B, db store.Config) {
				front, submitter := started(b, db, Config{PollInterval: DefaultPollInterval}, chunked(letter))
				for range workers {
					startWorker(b, db, mode).expect("ready")
				}
				for b.Loop() {
					front.result(submit(b, submitter, 20))
				}
			})
		}
	}
}
