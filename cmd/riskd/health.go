package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"
)

// healthTimeout is below the limit of the image's health check, so that the cause is printed.
const healthTimeout = 4 * time.Second

// healthCommand is riskd health.
func healthCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "health",
		Short: "Exit with 0 if the riskd that has these settings is ready",
		Long: "Ask /readyz at RISKD_PROBE_ADDR, or else at RISKD_ADDR, and exit with 0 if it is ready and 1 if not.\n" +
			"It is the health check of an image that has no other program.",
		Example: "  riskd health\n  RISKD_PROBE_ADDR=" + workerAddr + " riskd health",
		Args:    cobra.NoArgs,
		RunE: withSettings(func(cmd *cobra.Command, cfg settings) error {
			if cfg.ProbeAddr == "" && cfg.TLSCertFile != "" {
				return errors.New("the check speaks plain HTTP: " +
					"with TLS, set RISKD_PROBE_ADDR for it and for the server")
			}
			if err := askReadiness(cmd.Context(), cmp.Or(cfg.ProbeAddr, cfg.Addr)); err != nil {
				return fmt.Errorf("not ready: %w", err)
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "ready")
			return err
		}),
	}
}

// askReadiness returns nil if the riskd that listens at this address is ready.
func askReadiness(ctx context.Context, listenAddr string) error {
	host, port, err := net.SplitHostPort(listenAddr)
	if err != nil {
		return err
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	ctx, cancel := context.WithTimeout(ctx, healthTimeout)
	defer cancel()
	address := "http://" + net.JoinHostPort(host, port) + "/readyz"
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	response, err := new(http.Transport).RoundTrip(request) // No proxy, and no redirect.
	if err != nil {
		return fmt.Errorf("%s: %w", request.URL, err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answered %s", request.URL, response.Status)
	}
	return nil
}
