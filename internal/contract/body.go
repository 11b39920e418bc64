package contract

import (
	"bytes"
	"errors"
	"io"
	"sync"

	"github.com/go-json-experiment/json"
)

// buffers hold bodies while they are read or written.
var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// withBuffer lends an empty buffer. It keeps none that a large body has stretched.
func withBuffer(use func(*bytes.Buffer) error) error {
	const mostKept = 1 << 20
	buffer, _ := buffers.Get().(*bytes.Buffer)
	err := use(buffer)
	buffer.Reset()
	if buffer.Cap() <= mostKept {
		buffers.Put(buffer)
	}
	return err
}

// MarshalWrite writes what Marshal returns, or on a failure nothing.
func (Codec) MarshalWrite(w io.Writer, v any) error {
	return withBuffer(func(text *bytes.Buffer) error {
		if err := json.MarshalWrite(text, v); err != nil {
			return err
		}
		text.WriteByte('\n')
		_, err := text.WriteTo(w)
		return err
	})
}

// UnmarshalRead is Unmarshal for all that r holds.
func (c Codec) UnmarshalRead(r io.Reader, v any) error {
	return withBuffer(func(text *bytes.Buffer) error {
		const largeBody = 512 << 10
		_, err := io.CopyN(text, r, largeBody)
		if errors.Is(err, io.EOF) {
			return c.Unmarshal(text.Bytes(), v)
		}
		if err != nil {
			return err
		}
		// ReadAll ends with no room to spare, where a buffer would double.
		all, err := io.ReadAll(io.MultiReader(text, r))
		if err != nil {
			return err
		}
		return c.Unmarshal(all, v)
	})
}
