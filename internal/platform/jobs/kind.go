package jobs

import (
	"context"
	"fmt"

	"github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Kind is a kind of job, whose request is an R. Its stages run in order, then Join.
//
// Any step may run more than once, on any replica, and twice at the same time; the first to
// finish counts. So a step must depend only on the request and on earlier outputs (choose
// seeds before Submit), change nothing outside, and return soon after its context ends.
// It holds a Long worker: it may call the pool's Each, but not Do.
//
// A *fault.Error from a step fails the job at once. Any other error, or a panic, is retried.
type Kind[R any] struct {
	// Name is stored with each job. Change it when R, a chunk or an output changes its form.
	Name string
	// Stages may be empty, for work that is one step.
	Stages []Stage[R]
	Join   func(context.Context, *Input[R]) (Result, error)
	// Need, if set, estimates the memory that the job's steps share on a replica, and that of each.
	Need func(context.Context, *Input[R]) (memory.Need, error)
}

// Result is what a job yields.
type Result struct {
	// Body is stored as the job's result.
	Body []byte
	// Commit, if set, writes the kind's own rows in the transaction that finishes the job.
	// They are therefore written once, and only if the job succeeds. It should only write,
	// and may be called again after a rollback. Its errors count as those of Join.
	Commit func(context.Context, *store.Tx) error
}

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
var storedJSON = json.JoinOptions(json.Deterministic(true), json.FormatNilSliceAsNull(true),
	json.FormatNilMapAsNull(true),
	jsonv1.OmitEmptyWithLegacySemantics(true), jsonv1.FormatDurationAsNano(true))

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

func checkSize(what string, size int) error {
	if size > MaxBytes {
		return fault.Errorf(fault.LimitExceeded, "", "the job's %s takes %d bytes and may take %d; split the job",
			what, size, MaxBytes)
	}
	return nil
}

// product is what a step yields: the chunks of a plan, or else a result, which for a chunk
// is only a body.
type product struct {
	chunks [][]byte
	Result
}

// registered is a Kind without its type.
type registered struct {
	stageNames []string
	// compute gets an input only for a chunk.
	compute func(ctx context.Context, from *source, t ticket, input []byte) (product, error)
}

func (k Kind[R]) compute(ctx context.Context, from *source, t ticket, input []byte) (p product, err error) {
	if k.Need != nil {
		need, err := memoize(ctx, from, needKey{}, func() (memory.Need, error) {
			in, err := newInput[R](ctx, from, t.Stage)
			if err != nil {
				return memory.Need{}, err
			}
			return k.Need(ctx, in)
		})
		if err != nil {
			return p, err
		}
		var release func()
		if ctx, release, err = from.admit(ctx, need); err != nil {
			return p, err
		}
		defer release()
	}
	in, err := newInput[R](ctx, from, t.Stage)
	if err != nil {
		return p, err
	}
	switch {
	case t.isChunk():
		p.Body, err = k.Stages[t.Stage].run(ctx, in, input)
	case t.Stage < len(k.Stages):
		p.chunks, err = k.Stages[t.Stage].plan(ctx, in)
	default:
		p.Result, err = k.Join(ctx, in)
	}
	if err != nil {
		return product{}, err
	}
	return p, checkSize("output", len(p.Body))
}
