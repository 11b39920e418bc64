package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/riskd/riskd/internal/handlers"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/platform/connections"
)

// Limits on connections that need no setting.
const (
	headerTimeout  = 10 * time.Second
	maxHeaderBytes = 64 << 10
	idleTimeout    = 2 * time.Minute
)

// endpoint is a server and its open socket.
type endpoint struct {
	*http.Server
	listener net.Listener
}

// endpoints are those of the API and of the probes, as far as the process has them, in that order.
type endpoints []endpoint

func (e endpoint) url() string {
	if e.TLSConfig != nil {
		return "https://" + e.listener.Addr().String()
	}
	return "http://" + e.listener.Addr().String()
}

func (e endpoint) serve() error {
	if e.TLSConfig != nil {
		return e.ServeTLS(e.listener, "", "")
	}
	return e.Serve(e.listener)
}

func (all endpoints) close() (err error) {
	for _, e := range all {
		err = errors.Join(err, e.Close())
		_ = e.listener.Close() // The server has closed it, if it began to serve.
	}
	return err
}

// listen opens the API if routes has a gate, and the probes if they have an address.
func (s settings) listen(routes handlers.Config) (all endpoints, err error) {
	if routes.Gate != nil {
		api, err := s.listenForAPI(routes)
		if err != nil {
			return nil, err
		}
		all = append(all, api)
	}
	if s.ProbeAddr != "" {
		routes.ProbesOnly = true
		probes, err := s.listenOn(s.ProbeAddr, routes)
		if err != nil {
			return nil, errors.Join(fmt.Errorf("%w; set RISKD_PROBE_ADDR to a free host:port", err), all.close())
		}
		all = append(all, probes)
	}
	return all, nil
}

// listenForAPI opens RISKD_ADDR, with TLS if that is set up.
func (s settings) listenForAPI(routes handlers.Config) (endpoint, error) {
	secure, err := s.tlsConfig(routes.Logger)
	if err != nil {
		return endpoint{}, err
	}
	if err := s.checkExposure(routes.Gate, routes.Logger); err != nil {
		return endpoint{}, err
	}
	api, err := s.listenOn(s.Addr, routes)
	if err != nil {
		return api, fmt.Errorf("%w; set RISKD_ADDR to a free host:port", err)
	}
	api.TLSConfig = secure
	api.listener = connections.Limit(api.Server, api.listener, s.MaxConnections)
	return api, nil
}

// checkExposure refuses to serve the network without credentials, unless that was asked for, and warns of what
// is unsafe there.
func (s settings) checkExposure(gate *access.Gate, log *slog.Logger) error {
	address, err := net.ResolveTCPAddr("tcp", s.Addr)
	exposed := err == nil && !address.IP.IsLoopback() // Listening reports an address that does not resolve.
	switch {
	case !exposed:
	case !gate.Guarded() && s.Auth != access.None:
		return fmt.Errorf("RISKD_ADDR %s is not loopback, and no access is configured. Make a key with "+
			"'riskd keys create', or set RISKD_OIDC_ISSUER; or, to let in anyone who can reach it, "+
			"set RISKD_AUTH=none", s.Addr)
	case !gate.Guarded():
		log.Warn("anyone who can reach RISKD_ADDR may read, store and delete, because RISKD_AUTH is none")
	case s.TLSCertFile == "":
		log.Warn("credentials arrive unencrypted; set RISKD_TLS_CERT_FILE, unless a proxy in front has TLS")
	}
	return nil
}

// listenOn opens a socket, and makes the server for it.
func (s settings) listenOn(address string, routes handlers.Config) (endpoint, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", address)
	if err != nil {
		return endpoint{}, err
	}
	bound, _ := listener.Addr().(*net.TCPAddr)
	routes.Sites = handlers.Sites{Hosts: s.AllowedHosts, Origins: s.CORSOrigins, Exposed: !bound.IP.IsLoopback()}
	return endpoint{listener: listener, Server: &http.Server{
		Handler:           handlers.New(routes),
		ReadHeaderTimeout: min(headerTimeout, s.ReadTimeout),
		ReadTimeout:       s.ReadTimeout,
		WriteTimeout:      s.ReadTimeout + s.RequestTimeout + s.SendTimeout, // It counts from the headers.
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(routes.Logger.Handler(), slog.LevelWarn),
	}}, nil
}
