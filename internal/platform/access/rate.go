package access

import (
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"github.com/riskd/riskd/pkg/fault"
)

// ratedCallers is how many are remembered. One who is forgotten starts with a full bucket.
const ratedCallers = 65536

// rates holds a token bucket for each caller.
type rates struct {
	perSecond int
	buckets   *lru.Cache[string, *rate.Limiter]
}

func newRates(perSecond int) *rates {
	buckets, _ := lru.New[string, *rate.Limiter](ratedCallers) // It fails only on a size below 1.
	return &rates{perSecond, buckets}
}

// take counts a request against the caller's bucket, or refuses it.
func (r *rates) take(caller string) error {
	if r.perSecond == 0 {
		return nil
	}
	bucket, known := r.buckets.Get(caller)
	if !known {
		bucket = rate.NewLimiter(rate.Limit(r.perSecond), r.perSecond)
		first, raced, _ := r.buckets.PeekOrAdd(caller, bucket)
		if raced {
			bucket = first
		}
	}
	if !bucket.Allow() {
		return fault.Errorf(RateLimited, "", "this caller is past %d requests a second (RISKD_RATE_LIMIT)", r.perSecond)
	}
	return nil
}
