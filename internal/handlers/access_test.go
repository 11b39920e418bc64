package handlers

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// withKey returns a client with a new key, once the replica asks for one.
func (r replica) withKey(name string, scope access.Scope) apitest.Client {
	r.TB.Helper()
	key, stored, err := access.NewKey(name, scope, time.Time{})
	assert.NoError(r.TB, err)
	assert.NoError(r.TB, r.store.SaveAPIKey(r.TB.Context(), stored))
	apitest.Eventually(r.TB, "the key is known", func() bool {
		got := r.As(key).Get("/v1/caller")
		return got.Status == 200 && bodyOf[contract.Caller](r.TB, got, 200).Name == name
	})
	return r.As(key)
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

func TestEveryRouteNeedsTheScopeThatTheContractStates(t *testing.T) {
	r := onSQLite(t).start(t)
	clients := map[access.Scope]apitest.Client{}
	for scope := access.Read; scope <= access.Admin; scope++ {
		clients[scope] = r.withKey(scope.String(), scope)
	}
	paths := apitest.Contract(t).Paths.Map()
	for path, item := range paths {
		for method, operation := range item.Operations() {
			// Neither the query nor the body is valid, so the refusal must come before they are read.
			target := pathParameter.ReplaceAllString(path, "x") + "?limit=many&horizon=far"
			if operation.Security != nil && len(*operation.Security) == 0 {
				r.Do(method, path, nil).Want(200)
				continue
			}
			stated, _ := operation.Extensions["x-scope"].(string)
			needed, err := access.ParseScope(stated)
			assert.NoError(t, err)
			refused := r.Do(method, target, "{")
			refused.Problem(401, "unauthenticated", "Authorization", "missing")
			assert.Equal(t, "the challenge", refused.Header.Get("WWW-Authenticate"), `Bearer realm="riskd"`)
			for scope, client := range clients {
				got := client.Do(method, target, "{")
				if scope < needed {
					got.Problem(403, "insufficient_scope", "", stated)
				} else if got.Status == 401 || got.Status == 403 {
					t.Errorf("with the scope %s: %s", scope, got)
				}
			}
		}
	}
	router, _ := r.handler.(chi.Routes)
	inContract := func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		item := paths[route]
		if (item == nil || item.GetOperation(method) == nil) && !isPage(method, route) {
			t.Errorf("%s %s is served, but is not in the contract", method, route)
		}
		return nil
	}
	assert.NoError(t, chi.Walk(router, inContract))
	head, err := http.Head(r.URL + "/v1/models")
	assert.NoError(t, err)
	assert.NoError(t, head.Body.Close())
	assert.Equal(t, "HEAD without a key", head.StatusCode, 401)
}

// isPage reports whether a route serves a fixed file, which holds no data.
func isPage(method, route string) bool {
	return method == http.MethodGet && (route == "/" || route == "/ui/*" || route == "/docs" || route == "/docs/*")
}

func TestTheReadScopeStoresNothing(t *testing.T) {
	r := onSQLite(t).start(t)
	writer := r.withKey("writer", access.Write)
	reader := r.withKey("reader", access.Read)
	writer.Post("/v1/models", named("demo", 1)).Created()
	admin := r.withKey("admin", access.Admin)
	before := admin.Get("/v1/audit").Body
	for path, item := range apitest.Contract(t).Paths.Map() {
		if item.Post == nil || item.Post.Extensions["x-scope"] != "read" {
			continue
		}
		for _, example := range item.Post.RequestBody.Value.Content.Get("application/json").Examples {
			reader.Post(pathParameter.ReplaceAllString(path, "demo"), example.Value.Value, "Prefer", "respond-async")
		}
	}
	assert.Equal(t, "the audit log", string(admin.Get("/v1/audit").Body), string(before))
}

func TestKeysThatAreWrongRevokedOrExpiredAreRefusedAndNeverRepeated(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r, other := s.start(t), s.start(t)
		assert.Equal(t, "before any key", bodyOf[contract.Caller](t, r.Get("/v1/caller"), 200),
			contract.Caller{ID: "anonymous", Scope: "admin"})
		key := r.withKey("desk", access.Write).Credential
		id, _ := access.KeyID(key)
		secret := key[len(key)-64:]
		apitest.Eventually(t, "the other replica asks for keys", func() bool {
			return other.Get("/v1/models").Status == 401
		})
		caller := bodyOf[contract.Caller](t, other.As(key).Get("/v1/caller"), 200)
		assert.Equal(t, "the caller", caller, contract.Caller{ID: "key:" + id, Name: "desk", Scope: "write"})
		r.Do("GET", "/v1/models", nil, "Authorization", "bearer  "+key).Want(200)

		var answers []byte
		refused := func(authorization, phrase string) {
			t.Helper()
			got := r.Do("GET", "/v1/models", nil, "Authorization", authorization)
			got.Problem(401, "unauthenticated", "Authorization", phrase)
			answers = append(answers, got.Body...)
		}
		refused(key, "Bearer")
		refused("Basic "+key, "Bearer")
		refused("Bearer "+secret, "riskd_")
		refused("Bearer "+key[:70], "cut short")
		refused("Bearer "+key[:len(key)-1]+"x", "does not know")
		refused("Bearer riskd_000000000000_"+secret, "does not know")
		expired, stored, err := access.NewKey("old", access.Admin, time.Now().Add(-time.Second))
		assert.NoError(t, err)
		assert.NoError(t, r.store.SaveAPIKey(t.Context(), stored))
		apitest.Eventually(t, "the key is known", func() bool {
			return strings.Contains(string(r.As(expired).Get("/v1/models").Body), "expired at")
		})
		for _, misplaced := range []string{"/v1/models/" + key, "/" + key, "/v1/models?limit=" + key,
			"/v1/models?" + key + "=1"} {
			answers = append(answers, r.As(key).Do("GET", misplaced, nil, "X-Request-Id", key).Body...)
		}

		assert.NoError(t, r.store.RevokeAPIKey(t.Context(), id))
		assert.NoError(t, r.store.RevokeAPIKey(t.Context(), stored.ID))
		for _, each := range []replica{r, other} {
			apitest.Eventually(t, "the key is refused", func() bool {
				return each.As(key).Get("/v1/models").Status == 401
			})
		}
		refused("Bearer "+key, "revoked")
		s.start(t).Get("/v1/models").Want(401) // Revoking the last key opens nothing.
		told := string(answers) + r.log.String()
		if strings.Contains(told, secret[:8]) || !strings.Contains(told, `"caller":"key:`+id) {
			t.Errorf("want the key's id, and none of its secret, in %s", told)
		}
	})
}

func TestTheModesRequiredAndNone(t *testing.T) {
	s := onSQLite(t)
	s.access.Mode = access.Required
	r := s.start(t)
	r.Get("/v1/models").Want(401)
	r.withKey("first", access.Read).Get("/v1/models").Want(200)
	s.access.Mode = access.None
	s.start(t).Get("/v1/models").Want(200)
}

func TestEachCallerHasARate(t *testing.T) {
	s := onSQLite(t)
	s.access.Rate = 3
	r := s.start(t)
	exhaust := func(c apitest.Client) {
		t.Helper()
		var got apitest.Response
		for i := 0; got.Status != 429 && i < 1000; i++ {
			got = c.Get("/v1/caller")
		}
		got.Problem(429, "rate_limited", "", "3 requests a second")
		assert.Equal(t, "Retry-After", got.Header.Get("Retry-After"), "1")
	}
	exhaust(r.Client)
	r.Get("/healthz").Want(200)
	greedy := r.withKey("greedy", access.Read)
	modest := r.withKey("modest", access.Read)
	exhaust(greedy)
	modest.Get("/v1/caller").Want(200)
	apitest.Eventually(t, "the bucket fills again", func() bool { return greedy.Get("/v1/caller").Status == 200 })
}
