package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/kelseyhightower/envconfig"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/platform/access"
)

const envPrefix = "RISKD"

// settings are read from RISKD_ and the field's name in upper snake case. They have no
// envconfig tag, because that would also read the name without the prefix.
//
//nolint:lll // A tag cannot be wrapped.
type settings struct {
	Addr        string `default:"127.0.0.1:8080" desc:"host and port to listen on"`
	ProbeAddr   string `split_words:"true" desc:"a second address, for probes and metrics without credentials"`
	TLSCertFile string `split_words:"true" desc:"PEM certificate chain; with it, riskd serves HTTPS"`
	TLSKeyFile  string `split_words:"true" desc:"PEM key of the certificate"`

	Auth             access.Mode `default:"auto" desc:"auto, required or none"`
	OIDCIssuer       string      `split_words:"true" desc:"URL of the issuer whose tokens are taken"`
	OIDCAudience     string      `split_words:"true" desc:"the audience that its tokens must name"`
	OIDCScopeClaim   string      `split_words:"true" default:"scope" desc:"the claim with riskd:read, riskd:write or riskd:admin; name one of roles"`
	OIDCClientID     string      `split_words:"true" desc:"the dashboard's public client at the issuer"`
	OIDCClientScopes string      `split_words:"true" default:"openid profile riskd:read riskd:write" desc:"what the dashboard asks the issuer for"`
	AllowedHosts     hostList    `split_words:"true" desc:"names under which riskd answers, with commas"`
	CORSOrigins      originList  `split_words:"true" desc:"origins of pages that may call, with commas"`
	RateLimit        int         `split_words:"true" default:"100000" desc:"requests a second of each caller; 0 is no limit"`

	DatabaseURL         string        `split_words:"true" desc:"a postgres:// URL; without one, SQLite"`
	DataDir             string        `split_words:"true" default:"riskd-data" desc:"folder of the SQLite database"`
	DatabaseConnections int           `split_words:"true" default:"16" desc:"most connections to the database"`
	DatabaseTimeout     time.Duration `split_words:"true" default:"10s" desc:"limit on one call to the database"`
	DatabaseWait        time.Duration `split_words:"true" default:"1m" desc:"time that a start waits for Postgres to come up"`
	CacheBytes          int64         `split_words:"true" default:"268435456" desc:"memory for decoded models, and as much for datasets"`

	Workers      int    `default:"0" desc:"long computations at once; 0 is one a core"`
	Queue        int    `default:"64" desc:"long computations that may wait"`
	QuickWorkers int    `split_words:"true" default:"0" desc:"quick computations at once; 0 is one a core"`
	QuickQueue   int    `split_words:"true" default:"1024" desc:"quick computations that may wait"`
	Kernel       string `default:"auto" desc:"auto, avx512, avx2 or go"`

	MemoryBytes    int64         `split_words:"true" default:"0" desc:"memory that the process may use; 0 is its cgroup's or the machine's"`
	MaxConnections int           `split_words:"true" default:"0" desc:"most open connections; 0 is one a MiB of memory, up to 10,000"`
	SendTimeout    time.Duration `split_words:"true" default:"1m" desc:"limit on sending each 16 MiB of an answer"`

	MaxBodyBytes    int64         `split_words:"true" default:"134217728" desc:"limit on a request's body"`
	MaxFileBytes    int           `split_words:"true" default:"268435456" desc:"limit on what an upload unpacks to"`
	ReadTimeout     time.Duration `split_words:"true" default:"1m" desc:"limit on receiving a request"`
	RequestTimeout  time.Duration `split_words:"true" default:"5m" desc:"limit on the work for a request"`
	ShutdownDelay   time.Duration `split_words:"true" default:"0s" desc:"time to go on serving, unready, after SIGTERM"`
	ShutdownTimeout time.Duration `split_words:"true" default:"30s" desc:"time then left to requests and steps of jobs in flight"`

	TakeJobs       bool          `split_words:"true" default:"true" desc:"false leaves a server's jobs to other replicas and workers"`
	JobBacklog     int           `split_words:"true" default:"1000" desc:"most unfinished jobs, over all replicas"`
	JobLease       time.Duration `split_words:"true" default:"15s" desc:"silence after which a worker's steps go to others"`
	JobStepTimeout time.Duration `split_words:"true" default:"1h" desc:"limit on one step of a job"`
	WebhookURL     string        `split_words:"true" desc:"where events are posted"`
	WebhookSecret  string        `split_words:"true" desc:"key of the webhook's signatures, 16 bytes or more"`

	LogLevel  slog.Level `split_words:"true" default:"info" desc:"debug, info, warn or error"`
	LogFormat string     `split_words:"true" default:"json" desc:"json or text"`
}

// loadSettings reads and checks the environment, and selects the kernel.
func loadSettings() (settings, error) {
	// Deployment files often pass an unset variable on as an empty one, and an empty
	// address would listen on every interface.
	for _, name := range givenVariables() {
		if os.Getenv(name) == "" {
			if err := os.Unsetenv(name); err != nil {
				return settings{}, err
			}
		}
	}
	var cfg settings
	if err := envconfig.Process(envPrefix, &cfg); err != nil {
		if bad, ok := errors.AsType[*envconfig.ParseError](err); ok {
			return cfg, fmt.Errorf("%s cannot be %q: %w", bad.KeyName, bad.Value, bad.Err)
		}
		return cfg, err
	}
	invalid := cfg.check()
	if err := errors.Join(invalid, cfg.settleMemory()); err != nil {
		return cfg, err
	}
	cfg.Workers = cmp.Or(cfg.Workers, runtime.GOMAXPROCS(0))
	cfg.QuickWorkers = cmp.Or(cfg.QuickWorkers, runtime.GOMAXPROCS(0))
	if err := kernel.Use(cfg.Kernel); err != nil {
		return cfg, fmt.Errorf("RISKD_KERNEL: %w", err)
	}
	return cfg, nil
}

// check reports every setting that is out of range, or lacks another.
func (s settings) check() error {
	return errors.Join(
		errorIf(s.LogFormat != "json" && s.LogFormat != "text",
			"RISKD_LOG_FORMAT must be json or text, not %q", s.LogFormat),
		errorIf(s.WebhookSecret != "" && s.WebhookURL == "",
			"RISKD_WEBHOOK_SECRET is set, but RISKD_WEBHOOK_URL is not"),
		errorIf((s.TLSCertFile == "") != (s.TLSKeyFile == ""),
			"RISKD_TLS_CERT_FILE and RISKD_TLS_KEY_FILE go together"),
		errorIf(s.OIDCClientID != "" && s.OIDCIssuer == "",
			"RISKD_OIDC_CLIENT_ID is set, but RISKD_OIDC_ISSUER is not"),
		atLeast("RATE_LIMIT", s.RateLimit, 0),
		atLeast("DATABASE_CONNECTIONS", s.DatabaseConnections, 1),
		atLeast("DATABASE_TIMEOUT", s.DatabaseTimeout, time.Millisecond),
		atLeast("DATABASE_WAIT", s.DatabaseWait, 0),
		atLeast("CACHE_BYTES", s.CacheBytes, 0),
		atLeast("WORKERS", s.Workers, 0),
		atLeast("QUEUE", s.Queue, 0),
		atLeast("QUICK_WORKERS", s.QuickWorkers, 0),
		atLeast("QUICK_QUEUE", s.QuickQueue, 0),
		atLeast("MAX_BODY_BYTES", s.MaxBodyBytes, 1),
		atLeast("MAX_FILE_BYTES", s.MaxFileBytes, 1),
		atLeast("READ_TIMEOUT", s.ReadTimeout, time.Millisecond),
		atLeast("SEND_TIMEOUT", s.SendTimeout, time.Millisecond),
		atLeast("REQUEST_TIMEOUT", s.RequestTimeout, time.Millisecond),
		atLeast("JOB_BACKLOG", s.JobBacklog, 1),
		atLeast("JOB_LEASE", s.JobLease, time.Second),
		atLeast("JOB_STEP_TIMEOUT", s.JobStepTimeout, time.Second),
		atLeast("SHUTDOWN_DELAY", s.ShutdownDelay, 0),
		atLeast("SHUTDOWN_TIMEOUT", s.ShutdownTimeout, 0),
	)
}

// atLeast refuses a setting below its least value. Its name is without the prefix.
func atLeast[T cmp.Ordered](name string, value, least T) error {
	return errorIf(value < least, "%s_%s must be at least %v, not %v", envPrefix, name, least, value)
}

func errorIf(wrong bool, format string, args ...any) error {
	if wrong {
		return fmt.Errorf(format, args...)
	}
	return nil
}

// describeSettings returns a line for each setting: its name, its default and its meaning.
func describeSettings() string {
	const line = "{{range .}}  {{usage_key .}}\t{{usage_default .}}\t{{usage_description .}}\n{{end}}"
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	if err := envconfig.Usagef(envPrefix, new(settings), table, line); err != nil {
		return err.Error()
	}
	_ = table.Flush() // A Builder takes every write.
	return text.String()
}

// givenVariables returns the names in the environment that have riskd's prefix.
func givenVariables() []string {
	var names []string
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if strings.HasPrefix(name, envPrefix+"_") {
			names = append(names, name)
		}
	}
	return names
}

// unknownVariables returns the given variables that are no setting. They may be typing errors, but are not
// refused, because Kubernetes makes some for a service named riskd.
func unknownVariables() []string {
	known := strings.Fields(describeSettings())
	return slices.DeleteFunc(givenVariables(), func(name string) bool { return slices.Contains(known, name) })
}
