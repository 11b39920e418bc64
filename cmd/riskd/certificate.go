package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"sync"
	"time"
)

// certificateLife is the age at which the files are read again, so that a renewal needs no restart.
const certificateLife = time.Second

type certificate struct {
	certFile, keyFile string
	log               *slog.Logger

	mu      sync.Mutex
	current *tls.Certificate
	readAt  time.Time
	failing bool
}

// tlsConfig is nil without a certificate.
func (s settings) tlsConfig(log *slog.Logger) (*tls.Config, error) {
	if s.TLSCertFile == "" {
		return nil, nil
	}
	c := &certificate{certFile: s.TLSCertFile, keyFile: s.TLSKeyFile, log: log}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: c.get}, c.read()
}

func (c *certificate) read() error {
	c.readAt = time.Now()
	pair, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
	if err != nil {
		// The error of a file holds its name, which by mistake may be the key itself.
		return fmt.Errorf("RISKD_TLS_CERT_FILE and RISKD_TLS_KEY_FILE must name the PEM files of a certificate and "+
			"its key: %w", withoutPath(err))
	}
	c.current = &pair
	return nil
}

func withoutPath(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}

// get keeps the last good pair while the files are half replaced.
func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.readAt) > certificateLife {
		err := c.read()
		if err != nil && !c.failing {
			c.log.Warn("keeping the last certificate", "error", err)
		}
		c.failing = err != nil
	}
	return c.current, nil
}
