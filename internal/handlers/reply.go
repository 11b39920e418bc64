package handlers

import (
	"net/http"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
)

// streamed is a reply that is written as it is encoded. The generated responses would first hold all the
// text, which is several times the size of the numbers.
type streamed[T any] struct {
	body T
	took time.Duration
}

// stream takes the results of a use case as they are.
func stream[T any](body T, took time.Duration, err error) (streamed[T], error) {
	return streamed[T]{body, took}, err
}

func (s streamed[T]) write(w http.ResponseWriter) error {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Server-Timing", serverTiming(s.took))
	return json.MarshalWrite(w, &s.body)
}

func (s streamed[T]) VisitGetForecastResponse(w http.ResponseWriter) error       { return s.write(w) }
func (s streamed[T]) VisitPostForecastResponse(w http.ResponseWriter) error      { return s.write(w) }
func (s streamed[T]) VisitGetModelSeriesResponse(w http.ResponseWriter) error    { return s.write(w) }
func (s streamed[T]) VisitSimulateModelResponse(w http.ResponseWriter) error     { return s.write(w) }
func (s streamed[T]) VisitSimulateSpecResponse(w http.ResponseWriter) error      { return s.write(w) }
func (s streamed[T]) VisitMeasureVolatilityResponse(w http.ResponseWriter) error { return s.write(w) }

// timed gives the headers of a reply that took work. Its type has no name, so it fits each generated one.
func timed(took time.Duration) struct{ ServerTiming string } {
	return struct{ ServerTiming string }{serverTiming(took)}
}

// created is timed for a reply that also says where its result is stored.
func created(location string, took time.Duration) struct{ Location, ServerTiming string } {
	return struct{ Location, ServerTiming string }{location, serverTiming(took)}
}

// serverTiming writes the header Server-Timing, whose unit is the millisecond.
func serverTiming(took time.Duration) string {
	return "compute;dur=" + strconv.FormatFloat(took.Seconds()*1000, 'f', 4, 64)
}
