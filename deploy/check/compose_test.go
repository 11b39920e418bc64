package check

import (
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
)

var secrets = types.Mapping{"POSTGRES_PASSWORD": "first", "GRAFANA_PASSWORD": "second"}

// loadCompose reads docker-compose.yml as Compose does with these variables set.
func loadCompose(t *testing.T, variables types.Mapping) (*types.Project, error) {
	top, err := filepath.Abs(".")
	must(t, err)
	return loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir: top, ConfigFiles: types.ToConfigFiles([]string{"docker-compose.yml"}), Environment: variables,
	})
}

func TestComposeHasNoDefaultSecret(t *testing.T) {
	for name := range secrets {
		others := maps.Clone(secrets)
		delete(others, name)
		if _, err := loadCompose(t, others); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("without %s: %v", name, err)
		}
	}
}

func TestComposePublishesOnLoopbackAndMountsWhatExists(t *testing.T) {
	project, err := loadCompose(t, secrets)
	must(t, err)
	for name, service := range project.Services {
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes %d on %q", name, port.Target, port.HostIP)
			}
		}
		for _, volume := range service.Volumes {
			if _, err := os.Stat(volume.Source); volume.Type == types.VolumeTypeBind && err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

func TestComposeRunsRiskdWhereItIsLookedFor(t *testing.T) {
	project, err := loadCompose(t, secrets)
	must(t, err)
	for _, name := range []string{"riskd", "worker"} {
		service, err := project.GetService(name)
		must(t, err)
		env := imageEnvironment(t)
		for variable, value := range service.Environment {
			env[variable] = *value
		}
		checkContainer(t, env, service.Command, time.Duration(*service.StopGracePeriod))
		checkScraped(t, "compose.yml", name, env)
		for _, port := range service.Ports {
			if env["RISKD_ADDR"] != ":"+strconv.Itoa(int(port.Target)) {
				t.Errorf("%s publishes %d, and listens on %s", name, port.Target, env["RISKD_ADDR"])
			}
		}
	}
}
