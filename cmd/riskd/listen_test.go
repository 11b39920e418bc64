package main

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
)

// This test opens no socket: it asks only what would be said of each address.
func TestExposureIsRefusedOrWarnedOf(t *testing.T) {
	database := assert.Must(store.Open(t.Context(), store.Config{DataDir: t.TempDir()}))
	defer database.Close()
	for _, c := range []struct {
		cfg     settings
		refused bool
		// warning is empty if nothing may be logged.
		warning string
	}{
		{settings{Addr: "127.0.0.1:0", Auth: access.Auto}, false, ""},
		{settings{Addr: ":0", Auth: access.Auto}, true, ""},
		{settings{Addr: ":0", Auth: access.None}, false, "anyone"},
		{settings{Addr: ":0", Auth: access.Required}, false, "unencrypted"},
		{settings{Addr: ":0", Auth: access.Required, TLSCertFile: "cert.pem"}, false, ""},
	} {
		quiet := slog.New(slog.DiscardHandler)
		gate := assert.Must(access.Open(t.Context(), access.Config{Store: database, Mode: c.cfg.Auth, Logger: quiet}))
		var log strings.Builder
		err := c.cfg.checkExposure(gate, slog.New(slog.NewTextHandler(&log, nil)))
		gate.Close()
		what := fmt.Sprintf("%s with %s", c.cfg.Addr, c.cfg.Auth)
		assert.Equal(t, "the refusal of "+what, err != nil, c.refused)
		if !strings.Contains(log.String(), c.warning) || c.warning == "" && log.Len() > 0 {
			t.Errorf("%s logs %q, want %q", what, log.String(), c.warning)
		}
	}
}
