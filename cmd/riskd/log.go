package main

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"sync"
	"time"
)

// logDelay is the longest that the line of a request waits for others to share its write.
const logDelay = 20 * time.Millisecond

// logBuffer gathers whole lines. A write for each would cost as much as a stored model's VaR.
type logBuffer struct {
	mu    sync.Mutex
	out   io.Writer
	lines *bufio.Writer
	timer *time.Timer
}

func newLogBuffer(out io.Writer) *logBuffer {
	const atomicInPipe = 4096 // Other processes' lines cannot land inside a write of this size.
	b := &logBuffer{out: out, lines: bufio.NewWriterSize(out, atomicInPipe)}
	b.timer = time.AfterFunc(logDelay, b.flush)
	return b
}

// Write adds a line, and never splits it between two writes.
func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(line) > b.lines.Available() {
		b.drain()
	}
	if b.lines.Buffered() == 0 {
		b.timer.Reset(logDelay)
	}
	n, err := b.lines.Write(line)
	if err != nil { // A line longer than the buffer is written at once.
		b.drain()
	}
	return n, err
}

func (b *logBuffer) flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.drain()
}

// drain writes what waits. It forgets a failed write, so that the log resumes when a full disk has
// room again.
func (b *logBuffer) drain() {
	_ = b.lines.Flush()
	b.lines.Reset(b.out)
}

// promptHandler flushes its buffer after every record but the routine line of a request.
type promptHandler struct {
	slog.Handler
	buffer *logBuffer
}

func (h promptHandler) Handle(ctx context.Context, record slog.Record) error {
	if record.Level > slog.LevelInfo || record.Message != "request" {
		defer h.buffer.flush()
	}
	return h.Handler.Handle(ctx, record)
}

func (h promptHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return promptHandler{h.Handler.WithAttrs(attrs), h.buffer}
}

func (h promptHandler) WithGroup(name string) slog.Handler {
	return promptHandler{h.Handler.WithGroup(name), h.buffer}
}

// loggerTo returns the process's logger, and what writes out the lines that still wait.
func (s settings) loggerTo(out io.Writer) (log *slog.Logger, flush func()) {
	buffer := newLogBuffer(out)
	options := &slog.HandlerOptions{Level: s.LogLevel}
	var format slog.Handler = slog.NewJSONHandler(buffer, options)
	if s.LogFormat == "text" {
		format = slog.NewTextHandler(buffer, options)
	}
	return slog.New(promptHandler{format, buffer}), buffer.flush
}
