package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// server is a riskd process on loopback with the default settings. It logs to a file.
type server struct {
	url     string
	process *exec.Cmd
}

var listening = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// startServer builds riskd into dir, starts it on one kernel path, and waits until it listens.
func startServer(ctx context.Context, dir, databaseURL, path string) (*server, error) {
	program := filepath.Join(dir, "riskd.exe") // Windows needs the ending
	//nolint:gosec // the folder is our own
	build := exec.CommandContext(ctx, "go", "build", "-o", program, "github.com/riskd/riskd/cmd/riskd")
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("build riskd: %w %s", err, output)
	}
	log, err := os.Create(filepath.Join(dir, "riskd.log"))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	s := &server{process: exec.CommandContext(ctx, program, "serve")} //nolint:gosec // built just now
	s.process.Dir = dir
	s.process.Stdout = log
	s.process.Stderr = log
	s.process.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "RISKD_") })
	s.process.Env = append(s.process.Env,
		"RISKD_ADDR=127.0.0.1:0", "RISKD_DATABASE_URL="+databaseURL, "RISKD_KERNEL="+path)
	if err := s.process.Start(); err != nil {
		return nil, err
	}
	s.url, err = awaitURL(ctx, log.Name())
	if err != nil {
		s.stop()
		return nil, err
	}
	return s, nil
}

// awaitURL polls a server's log until it says where the server listens.
func awaitURL(ctx context.Context, logFile string) (string, error) {
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		text, err := os.ReadFile(logFile)
		if url := listening.Find(text); url != nil {
			return string(url), nil
		}
		if err != nil || ctx.Err() != nil || time.Since(start) > 30*time.Second {
			return "", errors.Join(fmt.Errorf("riskd did not start: %s", text), err)
		}
	}
}

func (s *server) stop() {
	_ = s.process.Process.Kill() // fails only if it has ended
	_ = s.process.Wait()         // reports the kill
}

// request is a GET if it has no body, and else a POST of JSON.
type request struct {
	path string
	body []byte
}

// call makes one request and returns the body of the answer. It wants a status of 200 or 201.
func (s *server) call(ctx context.Context, r request) ([]byte, error) {
	method := http.MethodGet
	if r.body != nil {
		method = http.MethodPost
	}
	req, err := http.NewRequestWithContext(ctx, method, s.url+r.path, bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(req)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode > http.StatusCreated {
		err = fmt.Errorf("%s: %s %s", r.path, response.Status, body)
	}
	return body, err
}
