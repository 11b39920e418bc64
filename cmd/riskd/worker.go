package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"
)

// workerAddr lets a worker start beside a server without any setting.
const workerAddr = "127.0.0.1:8081"

// workerCommand is riskd worker.
func workerCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "worker",
		Short: "Run the jobs of the servers that share this database",
		Long: "Run jobs and send events until SIGINT or SIGTERM. A worker has the settings of serve, but answers\n" +
			"only /healthz, /readyz and /metrics, without credentials, on RISKD_PROBE_ADDR, or else RISKD_ADDR,\n" +
			"or else " + workerAddr + ".",
		Example: "  RISKD_DATABASE_URL=postgres://localhost/riskd riskd worker",
		Args:    cobra.NoArgs,
		RunE: withSettings(func(cmd *cobra.Command, cfg settings) error {
			cfg.ProbeAddr = cmp.Or(cfg.ProbeAddr, os.Getenv(envPrefix+"_ADDR"), workerAddr)
			cfg.TakeJobs = true // The setting is a server's.
			return runAs(cmd.Context(), cfg, asWorker)
		}),
	}
}
