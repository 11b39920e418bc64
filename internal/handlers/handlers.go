// Package handlers serves the contract over HTTP. It holds no rule about models or risk.
//
// A call passes, in this order: observe (id, log, metrics), checkSite, authorize, joinLists, checkBody, admit
// (memory), the generated decoding, releaseText, checkQuery, offerCSV and limitTime. Its route then hands it to one
// use case. Any error ends in fail, which writes the problem.
//
// It may import the use cases, the contract, the dashboard and the platform, and lower layers for their codes of
// errors. Only cmd/riskd and tests import it.
package handlers

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/oapi-codegen/runtime"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/swaggest/swgui"
	"github.com/swaggest/swgui/v5emb"

	"github.com/riskd/riskd/api"
	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/internal/web"
	"github.com/riskd/riskd/pkg/fault"
)

// Config holds the parts and limits of the handler.
type Config struct {
	Service *service.Service
	// Gate is not used with ProbesOnly.
	Gate    *access.Gate
	Sites   Sites
	SignIn  web.SignIn
	Metrics *metrics.Metrics
	// Registry is what /metrics shows.
	Registry prometheus.Gatherer
	Logger   *slog.Logger
	// MaxBodyBytes bounds a request's body.
	MaxBodyBytes int64
	// Memory is optional.
	Memory *memory.Budget
	// SendTimeout, if set, bounds the sending of each sendSpan of an answer.
	SendTimeout time.Duration
	// Timeout bounds the work on a request, from the end of its body or the start of an upload.
	Timeout time.Duration
	// Stopping is closed when a shutdown starts, which fails /readyz and ends the streams of events.
	Stopping <-chan struct{}
	// ProbesOnly leaves /healthz, /readyz and /metrics as the only routes, and asks for no credentials.
	ProbesOnly bool
}

// server has a method for each operation of the contract.
type server struct {
	Config
	router *chi.Mux
}

// useCodec installs the contract's codec, which the generated code finds in a variable of the whole process.
var useCodec = sync.OnceFunc(func() { runtime.SetJSONCodec(contract.Codec{}) })

// New returns the handler of every route.
func New(cfg Config) http.Handler {
	useCodec()
	s := &server{Config: cfg, router: chi.NewRouter()}
	s.router.Use(s.observe, s.checkSite, middleware.GetHead)
	if len(cfg.Sites.Origins) > 0 {
		s.router.Use(allowOrigins(cfg.Sites.Origins))
	}
	if cfg.ProbesOnly {
		s.router.Use(s.onlyProbes)
	}
	s.router.NotFound(s.unknownRoute)
	s.router.MethodNotAllowed(s.unknownMethod)

	guarded := s.router.With(s.authorize)
	// The generated code applies both of these lists from the last entry to the first.
	strict := contract.NewStrictHandlerWithOptions(s,
		[]contract.StrictMiddlewareFunc{s.limitTime, offerCSV, checkQuery, releaseText},
		contract.StrictHTTPServerOptions{RequestErrorHandlerFunc: s.failBody, ResponseErrorHandlerFunc: s.fail})
	contract.HandlerWithOptions(strict, contract.ChiServerOptions{
		BaseRouter:       guarded.With(joinLists),
		Middlewares:      []contract.MiddlewareFunc{s.admit, s.checkBody},
		ErrorHandlerFunc: s.failParameter,
	})

	guarded.Get("/metrics", promhttp.HandlerFor(cfg.Registry, promhttp.HandlerOpts{}).ServeHTTP)
	s.router.Get("/openapi.yaml", serveContract)
	docs := v5emb.NewHandlerWithConfig(swgui.Config{
		Title: "riskd", SwaggerJSON: "/openapi.yaml", BasePath: "/docs",
		SettingsUI: map[string]string{"tryItOutEnabled": "true", "showExtensions": "false"},
	})
	s.router.Get("/docs", docs.ServeHTTP)
	s.router.Get("/docs/*", docs.ServeHTTP)
	dashboard := web.Handler(cfg.SignIn, s.unknownRoute)
	s.router.Get("/", dashboard)
	s.router.Get(web.Prefix+"*", dashboard)
	return s.router
}

func serveContract(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/yaml")
	_, _ = io.WriteString(w, api.OpenAPI) // It fails only if the client has left.
}

// limitTime ends the work on a call after Timeout.
func (s *server) limitTime(next contract.StrictHandlerFunc, operation string) contract.StrictHandlerFunc {
	if operation == untimedOperation {
		return next
	}
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request, request any) (any, error) {
		ctx, cancel := context.WithTimeout(ctx, s.Timeout)
		defer cancel()
		return next(ctx, w, r, request)
	}
}

func (s *server) unknownRoute(w http.ResponseWriter, r *http.Request) {
	s.fail(w, r, fault.Errorf(routeNotFound, "", "there is no route %s; /docs lists them", faults.Quote(r.URL.Path)))
}

// unknownMethod names the methods that the route does take.
func (s *server) unknownMethod(w http.ResponseWriter, r *http.Request) {
	allowed := slices.DeleteFunc([]string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete},
		func(method string) bool { return !s.router.Match(chi.NewRouteContext(), method, r.URL.EscapedPath()) })
	if len(allowed) == 0 {
		s.unknownRoute(w, r)
		return
	}
	list := strings.Join(allowed, ", ")
	w.Header().Set("Allow", list)
	s.fail(w, r, fault.Errorf(methodNotAllowed, "", "this route takes %s, not %s", list, faults.Clip(r.Method)))
}
