package service

import (
	"math"
	"sync"

	"github.com/google/uuid"
	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/sync/singleflight"
)

// cache keeps the models that were used last, within a bound on their bytes.
type cache struct {
	// reads lets concurrent calls that miss one model share its decoding, and so its memory.
	reads singleflight.Group

	mu          sync.Mutex
	models      *simplelru.LRU[uuid.UUID, *stored]
	bytes, most int64
}

func newCache(most int64) *cache {
	c := &cache{most: most}
	// Only a size below 1 is an error.
	c.models, _ = simplelru.NewLRU(math.MaxInt, func(_ uuid.UUID, m *stored) { c.bytes -= m.bytes })
	return c
}

func (c *cache) get(id uuid.UUID) (*stored, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.models.Get(id)
}

// add passes over a model that would not fit even alone.
func (c *cache) add(m *stored) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if m.bytes > c.most || c.models.Contains(m.id) {
		return
	}
	c.models.Add(m.id, m)
	for c.bytes += m.bytes; c.bytes > c.most; {
		c.models.RemoveOldest()
	}
}

func (c *cache) remove(id uuid.UUID) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.models.Remove(id)
}
