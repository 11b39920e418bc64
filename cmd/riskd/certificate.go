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

// certificate is the server's TLS certificate, as its files last had it.
type certificate struct {
	certFile, keyFile string
	log               *slog.Logger

	mu      sync.Mutex
	current *tls.Certificate
	readAt  time.Time
	// failing says that the last read failed, and was logged.
	failing bool
}

// tlsConfig reads the certificate. It returns nil if none is set.
func (s settings) tlsConfig(log *slog.Logger) (*tls.Config, error) {
	if s.TLSCertFile == "" {
		return nil, nil
	}
	c := &certificate{certFile: s.TLSCertFile, keyFile: s.TLSKeyFile, log: log}
	if err := c.read(); err != nil {
		return nil, err
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: c.get}, nil
}

// read loads the files, and on a failure leaves the current pair as it is.
func (c *certificate) read() error {
	c.readAt = time.Now()
	pair, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
	if err != nil {
		// The error of a file holds its name, which by mistake may be the key itself.
		if failure, ok := errors.AsType[*fs.PathError](err); ok {
			err = failure.Err
		}
		return fmt.Errorf("RISKD_TLS_CERT_FILE and RISKD_TLS_KEY_FILE must name the PEM files of a certificate and "+
			"its key: %w", err)
	}
	c.current = &pair
	return nil
}

// get returns the certificate for a handshake. It keeps the last good pair while the files are half replaced.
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
