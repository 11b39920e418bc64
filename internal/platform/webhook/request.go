package webhook

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/store"
)

// maxAnswerBytes bounds the headers of an answer, and what is read of its body.
const maxAnswerBytes = 64 << 10

// payload is the body of a request. It is the same in every attempt.
type payload struct {
	ID        uuid.UUID       `json:"id"`
	Type      store.EventType `json:"type"`
	Subject   string          `json:"subject"`
	CreatedAt time.Time       `json:"created_at"`
	Data      jsontext.Value  `json:"data"`
}

// sign returns "v1=" and the hexadecimal HMAC-SHA256 of the timestamp, a full stop and the body.
func sign(secret, timestamp string, body []byte) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(timestamp + "."))
	mac.Write(body)
	return "v1=" + hex.EncodeToString(mac.Sum(nil))
}

// post makes one attempt. Its error is fit to be logged and stored.
func (s *Sender) post(ctx context.Context, e store.Event) error {
	body, err := json.Marshal(payload{
		ID:        e.ID,
		Type:      e.Type,
		Subject:   e.Subject,
		CreatedAt: e.CreatedAt,
		Data:      e.Document,
	})
	if err != nil {
		return fmt.Errorf("encode the event: %w", err)
	}
	ctx, cancel := context.WithTimeout(ctx, s.cfg.Timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.cfg.URL, bytes.NewReader(body))
	if err != nil {
		return s.redact(err)
	}
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "riskd")
	request.Header.Set("Riskd-Timestamp", timestamp)
	request.Header.Set("Riskd-Signature", sign(s.cfg.Secret, timestamp, body))
	answer, err := s.client.Do(request)
	if err != nil {
		return s.redact(err)
	}
	defer answer.Body.Close()
	_, _ = io.CopyN(io.Discard, answer.Body, maxAnswerBytes) // only so that the connection can be used again
	switch answer.StatusCode / 100 {
	case 2:
		return nil
	case 3:
		return fmt.Errorf("the receiver answered %d, and redirects are not followed", answer.StatusCode)
	default:
		return fmt.Errorf("the receiver answered %d", answer.StatusCode)
	}
}

// redact returns the error of a post with only the causes that cannot quote the URL, or an answer that echoes it.
func (s *Sender) redact(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("the receiver did not answer within %s", s.cfg.Timeout)
	}
	if cause, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return cause
	}
	if cause, ok := errors.AsType[*net.OpError](err); ok {
		return cause
	}
	return errors.New("the receiver closed the connection, or its answer was not valid for the URL's scheme")
}
