package handlers

import (
	"context"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/memory"
)

const (
	// requestBytes is what any request holds: its stack, its buffers and a small answer.
	requestBytes = 32 << 10
	// sendSpan is how much of an answer the client must take within each SendTimeout.
	sendSpan = 16 << 20
	// unsentBytes of an answer stay in the server's buffer, and cannot wait for the client.
	unsentBytes = 2 << 10
)

// admit gives a call of the API its account of memory, and keeps that until the answer is sent.
// It takes a body that checkBody has bounded.
func (s *server) admit(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, "/v1/") {
			next.ServeHTTP(w, r)
			return
		}
		ctx, account := s.Memory.Open(r.Context())
		defer account.Close()
		r = r.WithContext(ctx)
		if r.ContentLength != 0 {
			r.Body = &meteredBody{ReadCloser: r.Body, account: account}
		}
		// A length is checked but not held, or a sender could tie up memory by declaring one.
		expected := max(r.ContentLength, 0)
		if uploadOf(ctx) == nil {
			expected *= 2 // JSON is held as text, and again decoded.
		}
		err := account.Check(requestBytes + expected)
		if err == nil {
			err = account.Hold(requestBytes)
		}
		if err != nil {
			if r.Header.Get("Expect") != "" {
				r.Body = http.NoBody // The client waits to be asked for it, so there is nothing to discard.
			}
			s.failBody(w, r, err)
			return
		}
		next.ServeHTTP(&timedWriter{ResponseWriter: w, account: account, timeout: s.SendTimeout}, r)
	})
}

// meteredBody holds the memory of JSON as it arrives. An upload is read past it.
type meteredBody struct {
	io.ReadCloser
	account *memory.Account
	gauge   contract.Gauge
	// held is the bytes that the body has on the account.
	held int64
}

// Read refuses the body as soon as it passes a limit, or needs more memory than is free.
func (b *meteredBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if refusal := b.gauge.Add(p[:n]); refusal != nil {
		return 0, refusal
	}
	const leastStep = requestBytes / 8 // Less is covered by what any request holds.
	if peak := b.gauge.Peak(); peak > b.held+leastStep {
		if refusal := b.account.Hold(peak - b.held); refusal != nil {
			return 0, refusal
		}
		b.held = peak
	}
	return n, err
}

// releaseText gives back the memory of a body's text, once that has been decoded.
func releaseText(next contract.StrictHandlerFunc, _ string) contract.StrictHandlerFunc {
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request, request any) (any, error) {
		if body, metered := r.Body.(*meteredBody); metered {
			body.account.Release(max(body.held-body.gauge.Decoded(), 0))
		}
		return next(ctx, w, r, request)
	}
}

// discardBody frees what was read of a body that has been refused, and reads the rest. Most clients
// send all before they look for an answer, and would see a broken connection in place of it.
func discardBody(r *http.Request) {
	body, metered := r.Body.(*meteredBody)
	if !metered {
		return
	}
	body.account.Close()
	_, _ = io.Copy(io.Discard, body.ReadCloser) // The refusal stands, whatever goes wrong here.
}

// timedWriter bounds the time for which a slow reader keeps an answer in memory.
type timedWriter struct {
	http.ResponseWriter
	account *memory.Account
	timeout time.Duration
	// sent counts bytes. The current deadline holds for those up to spanEnd.
	sent, spanEnd int
}

// Write sends p, with a new deadline for each sendSpan.
func (w *timedWriter) Write(p []byte) (written int, err error) {
	w.account.Cover(int64(len(p)))
	if w.timeout == 0 || w.sent+len(p) <= unsentBytes {
		w.sent += len(p)
		return w.ResponseWriter.Write(p)
	}
	for written < len(p) {
		if w.sent >= w.spanEnd {
			w.spanEnd = w.sent + sendSpan
			// If this fails, the server's own deadline holds.
			_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(w.timeout))
		}
		end := min(len(p), written+w.spanEnd-w.sent)
		n, err := w.ResponseWriter.Write(p[written:end])
		written += n
		w.sent += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

// Unwrap is for http.ResponseController.
func (w *timedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
