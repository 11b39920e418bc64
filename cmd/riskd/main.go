// Command riskd gives GARCH fits, forecasts and value at risk, over HTTP or for a file.
//
// It reads the settings, wires the parts of a replica together (replica.go) and runs them (serve.go). The commands
// for an operator are here too, and those on files in internal/cli. It may import anything.
package main

import (
	"context"
	"fmt"
	"os"
	"os/user"
	"runtime"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/riskd/riskd/internal/cli"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/internal/store"
)

func main() {
	root := rootCommand()
	// An error before a command has started lies in the command line.
	started := false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	cmd, err := root.ExecuteContextC(store.WithActor(context.Background(), localActor()))
	if err != nil && !started {
		err = cli.Usage(fmt.Errorf("%w\nSee %s --help", err, cmd.CommandPath()))
	}
	if err != nil {
		os.Exit(cli.Report(os.Stderr, err))
	}
}

// rootCommand holds all the others. By itself it serves.
func rootCommand() *cobra.Command {
	serve := serveCommand()
	root := &cobra.Command{
		Use:   "riskd",
		Short: "GARCH fits, volatility forecasts and value at risk",
		Long: "riskd gives GARCH fits, volatility forecasts and value at risk. Without a command it serves the\n" +
			"REST API and the dashboard, by default at http://localhost:8080; riskd serve --help lists the settings.",
		Version: service.Build().Version,
		Example: `  riskd var prices.csv --value 1e6
  riskd
  RISKD_ADDR=127.0.0.1:9000 RISKD_DATABASE_URL=postgres://localhost/riskd riskd serve`,
		RunE:              serve.RunE,
		SilenceUsage:      true,
		SilenceErrors:     true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.SetFlagErrorFunc(explainFlag)
	root.AddCommand(serve, workerCommand(), healthCommand(), keysCommand(), backupCommand(),
		cli.BatchCommand(withWorker), versionCommand())
	root.AddCommand(cli.Commands(func() (int, error) {
		cfg, err := loadSettings()
		return cfg.Workers, err
	})...)
	return root
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the build and the vector kernel in use",
		Args:  cobra.NoArgs,
		RunE: withSettings(func(cmd *cobra.Command, _ settings) error {
			build := service.Build()
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "riskd %s %s %s/%s kernel %s\n",
				build.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH, build.Kernel)
			return err
		}),
	}
}

// withSettings makes a command's function of one that needs the settings.
func withSettings(run func(*cobra.Command, settings) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, _ []string) error {
		cfg, err := loadSettings()
		if err != nil {
			return err
		}
		return run(cmd, cfg)
	}
}

// localActor is who runs a command, for the audit log.
func localActor() store.Actor {
	if u, err := user.Current(); err == nil {
		return store.Actor{Caller: "local:" + u.Username}
	}
	return store.Actor{Caller: "local:" + strconv.Itoa(os.Getuid())}
}
