package check

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/json"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// cluster is what kustomize makes of the manifests.
type cluster struct {
	deployments []apps.Deployment
	scalers     []autoscaling.HorizontalPodAutoscaler
	budgets     []policy.PodDisruptionBudget
	services    []core.Service
	configs     []core.ConfigMap
	policies    []networking.NetworkPolicy
}

// buildCluster runs kustomize, and decodes each resource by its kind.
func buildCluster(t *testing.T) cluster {
	built, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), "deploy/kubernetes")
	must(t, err)
	var c cluster
	for _, resource := range built.Resources() {
		text, err := resource.MarshalJSON()
		must(t, err)
		switch kind := resource.GetApiVersion() + " " + resource.GetKind(); kind {
		case "apps/v1 Deployment":
			decodeInto(t, &c.deployments, text)
		case "autoscaling/v2 HorizontalPodAutoscaler":
			decodeInto(t, &c.scalers, text)
		case "policy/v1 PodDisruptionBudget":
			decodeInto(t, &c.budgets, text)
		case "v1 Service":
			decodeInto(t, &c.services, text)
		case "v1 ConfigMap":
			decodeInto(t, &c.configs, text)
		case "networking.k8s.io/v1 NetworkPolicy":
			decodeInto(t, &c.policies, text)
		default:
			t.Fatalf("no type for %s", kind)
		}
	}
	if len(c.deployments) != 2 {
		t.Fatalf("%d deployments, want the server and the worker", len(c.deployments))
	}
	return c
}

// decodeInto appends an object. It is as strict as the API server: it refuses an unknown, repeated or miscased field.
func decodeInto[T any](t *testing.T, objects *[]T, text []byte) {
	var object T
	if faults, err := json.UnmarshalStrict(text, &object); err != nil || len(faults) > 0 {
		t.Fatalf("%T: %v %v", object, err, faults)
	}
	*objects = append(*objects, object)
}

// only returns the one object that matches, and ends the test if there is not exactly one.
func only[T any](t *testing.T, objects []T, matches func(T) bool) T {
	t.Helper()
	found := slices.DeleteFunc(slices.Clone(objects), func(object T) bool { return !matches(object) })
	if len(found) != 1 {
		t.Fatalf("%d of %T match, want 1", len(found), objects)
	}
	return found[0]
}

// selects reports whether a selector finds a deployment's pods.
func selects(selector map[string]string, d apps.Deployment) bool {
	return labels.SelectorFromSet(selector).Matches(labels.Set(d.Spec.Template.Labels))
}

// selectedBy returns the one deployment whose pods a selector finds.
func (c cluster) selectedBy(t *testing.T, selector map[string]string) apps.Deployment {
	return only(t, c.deployments, func(d apps.Deployment) bool { return selects(selector, d) })
}

func containerOf(t *testing.T, d apps.Deployment) core.Container {
	return only(t, d.Spec.Template.Spec.Containers, func(core.Container) bool { return true })
}

// addressOf returns the address on which a container must listen to have the named port.
func addressOf(t *testing.T, container core.Container, port string) string {
	named := only(t, container.Ports, func(p core.ContainerPort) bool { return p.Name == port })
	return fmt.Sprint(":", named.ContainerPort)
}

// environmentOf returns a container's settings: the image's, overridden by its config maps and then by its own.
func (c cluster) environmentOf(t *testing.T, container core.Container) environment {
	env := imageEnvironment(t)
	for _, source := range container.EnvFrom {
		if ref := source.ConfigMapRef; ref != nil {
			maps.Copy(env, only(t, c.configs, func(m core.ConfigMap) bool { return m.Name == ref.Name }).Data)
		}
	}
	for _, variable := range container.Env {
		env[variable.Name] = variable.Value
	}
	return env
}

func TestPodsAreProbedBoundedAndUnprivileged(t *testing.T) {
	c := buildCluster(t)
	for _, d := range c.deployments {
		t.Run(d.Name, func(t *testing.T) {
			pod, container := d.Spec.Template.Spec, containerOf(t, d)
			env := c.environmentOf(t, container)
			checkContainer(t, env, container.Args, time.Duration(*pod.TerminationGracePeriodSeconds)*time.Second)
			for probe, path := range map[*core.Probe]string{
				container.StartupProbe: "/healthz", container.LivenessProbe: "/healthz",
				container.ReadinessProbe: "/readyz",
			} {
				get := probe.HTTPGet
				if get.Path != path || addressOf(t, container, get.Port.StrVal) != env["RISKD_PROBE_ADDR"] {
					t.Errorf("a probe asks %v, want %s at %s", get, path, env["RISKD_PROBE_ADDR"])
				}
			}
			if limits := container.Resources.Limits; limits.Cpu().IsZero() || limits.Memory().IsZero() {
				t.Errorf("the limits are %v", limits)
			}
			own := container.SecurityContext
			if !*pod.SecurityContext.RunAsNonRoot || *own.AllowPrivilegeEscalation || !*own.ReadOnlyRootFilesystem {
				t.Errorf("it is privileged: %v, %v", pod.SecurityContext, own)
			}
		})
	}
}

func TestSelectorsFindTheirPods(t *testing.T) {
	c := buildCluster(t)
	for _, d := range c.deployments {
		got := c.selectedBy(t, d.Spec.Selector.MatchLabels)
		if got.Name != d.Name {
			t.Errorf("%s selects the pods of %s", d.Name, got.Name)
		}
		only(t, c.budgets, func(b policy.PodDisruptionBudget) bool { return selects(b.Spec.Selector.MatchLabels, d) })
		only(t, c.policies, func(p networking.NetworkPolicy) bool { return selects(p.Spec.PodSelector.MatchLabels, d) })
		headless := only(t, c.services, func(s core.Service) bool {
			return s.Spec.ClusterIP == core.ClusterIPNone && selects(s.Spec.Selector, d)
		})
		checkScraped(t, "kubernetes.yml", headless.Name+"."+headless.Namespace+".svc.cluster.local",
			c.environmentOf(t, containerOf(t, d)))
	}
	service := only(t, c.services, func(s core.Service) bool { return s.Name == "riskd" })
	server := containerOf(t, c.selectedBy(t, service.Spec.Selector))
	got := addressOf(t, server, service.Spec.Ports[0].TargetPort.StrVal)
	want := c.environmentOf(t, server)["RISKD_ADDR"]
	if got != want {
		t.Errorf("the service sends to %s, and the server listens on %s", got, want)
	}
}

// connectionsOf returns the size of a pod's pool, and the most connections that it opens.
func (c cluster) connectionsOf(t *testing.T, d apps.Deployment) (pooled, most int) {
	env := c.environmentOf(t, containerOf(t, d))
	pooled, err := strconv.Atoi(env["RISKD_DATABASE_CONNECTIONS"])
	must(t, err)
	most = pooled + 1 // One more probes a slow database.
	if env["RISKD_TAKE_JOBS"] != "false" {
		most++ // And one listens for jobs.
	}
	return pooled, most
}

func TestARolloutAtFullScaleFitsADefaultPostgresAsTheDocsSay(t *testing.T) {
	const available = 100 - 3 // max_connections less superuser_reserved_connections
	c := buildCluster(t)
	needed := 0
	var statements []string
	for _, d := range c.deployments {
		scaler := only(t, c.scalers, func(s autoscaling.HorizontalPodAutoscaler) bool {
			return s.Spec.ScaleTargetRef.Name == d.Name
		})
		pooled, most := c.connectionsOf(t, d)
		// Terminating pods do not count against maxSurge, so every old pod may still run beside its successor.
		pods := 2 * int(scaler.Spec.MaxReplicas)
		needed += pods * most
		row := fmt.Sprintf("| `%s` | %d | %d | %d | %d |", d.Name, pooled, most, pods, pods*most)
		statements = append(statements, row)
	}
	if needed > available {
		t.Errorf("they may open %d connections, of %d", needed, available)
	}
	page, err := os.ReadFile("docs/operations.md")
	must(t, err)
	for _, statement := range append(statements, fmt.Sprintf("at most %d during a rollout", needed)) {
		if !strings.Contains(string(page), statement) {
			t.Errorf("docs/operations.md lacks %q", statement)
		}
	}
}
