package handlers

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
)

// BenchmarkStoredVaR leaves out the network. It has 32 callers a core, and writes the log to memory.
func BenchmarkStoredVaR(b *testing.B) {
	s := usual(store.Config{DataDir: b.TempDir()})
	s.workers.Quick.Queue = 1 << 16
	r := s.start(b)
	req := named("m", 1)
	req.Spec = contract.Spec{Fixed: contract.FixedParams{{Name: "nu", Value: 5.5}}}
	r.Post("/v1/models", req).Created()
	b.ReportAllocs()
	b.SetParallelism(32)
	b.ResetTimer()
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			req, _ := http.NewRequest(http.MethodPost, "http://localhost/v1/models/m/var",
				strings.NewReader(`{"confidence": [0.99], "value": 1e6}`))
			req.Header.Set("Content-Type", "application/json")
			w := httptest.NewRecorder()
			r.handler.ServeHTTP(w, req)
			if w.Code != http.StatusOK {
				b.Error(w.Body)
				return
			}
		}
	})
}
