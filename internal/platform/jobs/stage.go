package jobs

import (
	"context"
	"fmt"

	"github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"

	"github.com/riskd/riskd/pkg/fault"
)

// Stage is a plan and the way to run each chunk that it yields.
type Stage[R any] struct {
	name string
	plan func(context.Context, *Input[R]) ([][]byte, error)
	run  func(context.Context, *Input[R], []byte) ([]byte, error)
	// atSubmit is set if the plan needs only the request.
	atSubmit func(R) ([][]byte, error)
}

// NewStage returns a stage whose chunks are Cs, stored as JSON. Its name shows in the progress.
// A chunk should take from a tenth of a second to a few seconds, where the work allows.
func NewStage[R, C any](
	name string,
	plan func(context.Context, *Input[R]) ([]C, error),
	run func(context.Context, *Input[R], C) ([]byte, error),
) Stage[R] {
	return Stage[R]{
		name: name,
		plan: func(ctx context.Context, in *Input[R]) ([][]byte, error) {
			chunks, err := plan(ctx, in)
			if err != nil {
				return nil, err
			}
			return encodeChunks(chunks)
		},
		run: func(ctx context.Context, in *Input[R], stored []byte) ([]byte, error) {
			var chunk C
			if err := json.Unmarshal(stored, &chunk, storedJSON); err != nil {
				return nil, fmt.Errorf("decode a chunk: %w", err)
			}
			return run(ctx, in, chunk)
		},
	}
}

// NewFirstStage is NewStage for a plan that is quick and needs only the request. In a kind's first
// stage, Submit makes it, so that replicas load a large request at the same time and not in turn.
func NewFirstStage[R, C any](
	name string, plan func(R) ([]C, error), run func(context.Context, *Input[R], C) ([]byte, error),
) Stage[R] {
	stage := NewStage(name, func(_ context.Context, in *Input[R]) ([]C, error) { return plan(in.Request) }, run)
	stage.atSubmit = func(request R) ([][]byte, error) {
		chunks, err := plan(request)
		if err != nil {
			return nil, err
		}
		return encodeChunks(chunks)
	}
	return stage
}

// storedJSON gives equal values equal bytes, and keeps nil, and a pointer to nothing, as they are.
var storedJSON = json.JoinOptions(
	json.Deterministic(true), json.FormatNilSliceAsNull(true), json.FormatNilMapAsNull(true),
	jsonv1.OmitEmptyWithLegacySemantics(true), jsonv1.FormatDurationAsNano(true),
)

// encodeChunks returns each chunk of a plan as JSON. It refuses a plan that is too large.
func encodeChunks[C any](chunks []C) (encoded [][]byte, err error) {
	if len(chunks) > MaxChunks {
		return nil, fault.Errorf(fault.LimitExceeded, "", "the job needs %d chunks and may have %d; split it",
			len(chunks), MaxChunks)
	}
	encoded = make([][]byte, len(chunks))
	size := 0
	for i, chunk := range chunks {
		if encoded[i], err = json.Marshal(chunk, storedJSON); err != nil {
			return nil, fmt.Errorf("encode chunk %d: %w", i, err)
		}
		size += len(encoded[i])
	}
	return encoded, checkSize("plan", size)
}
