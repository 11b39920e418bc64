package cli

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
)

// progress is what a command is doing. It is safe for concurrent use.
type progress struct {
	mu          sync.Mutex
	step        string
	done, parts int
}

func (p *progress) start(step string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.step = step
	p.done = 0
	p.parts = 0
}

func (p *progress) count(done, parts int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done = done
	p.parts = parts
}

func (p *progress) line(elapsed time.Duration) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	const mostBytes = 50 // A line that wraps cannot be erased.
	line := faults.Shorten(escapeControls(p.step, ""), mostBytes)
	if p.done < p.parts {
		line += fmt.Sprintf(", %d of %d", p.done, p.parts)
	}
	return fmt.Sprintf("%s (%.0f s)", line, elapsed.Seconds())
}

// show keeps a line on a terminal up to date, until the result is called. Quick work shows nothing.
func (p *progress) show(terminal io.Writer) (stop func()) {
	const erase = "\r\x1b[K"
	started := time.Now()
	ticker := time.NewTicker(300 * time.Millisecond)
	stopped := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		defer ticker.Stop()
		closing := "" // Nothing is erased unless something was drawn.
		for {
			select {
			case <-ticker.C:
				fmt.Fprint(terminal, erase+p.line(time.Since(started)))
				closing = erase
			case <-stopped:
				fmt.Fprint(terminal, closing)
				return
			}
		}
	})
	return func() {
		close(stopped)
		drawing.Wait()
	}
}
