package work

import (
	"context"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/sync/singleflight"
)

// Cache keeps the values that were used last, within a bound on their bytes.
type Cache[K comparable, V any] struct {
	reads singleflight.Group

	mu          sync.Mutex
	entries     *simplelru.LRU[K, sized[V]]
	bytes, most int64
}

type sized[V any] struct {
	value V
	bytes int64
}

// NewCache returns an empty one that holds the most bytes.
func NewCache[K comparable, V any](most int64) *Cache[K, V] {
	c := &Cache[K, V]{most: most}
	// Only a size below 1 is an error.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ K, entry sized[V]) { c.bytes -= entry.bytes })
	return c
}

// Get returns the value of a key, if it is kept.
func (c *Cache[K, V]) Get(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry, hit := c.entries.Get(key)
	return entry.value, hit
}

// Add keeps a value of so many bytes. It passes over one that would not fit even alone.
func (c *Cache[K, V]) Add(key K, value V, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if bytes > c.most || c.entries.Contains(key) {
		return
	}
	c.entries.Add(key, sized[V]{value, bytes})
	for c.bytes += bytes; c.bytes > c.most; {
		c.entries.RemoveOldest()
	}
}

// Remove forgets a key.
func (c *Cache[K, V]) Remove(key K) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(key)
}

// Share lets concurrent calls that miss one value share its reading, and so its memory. Others may
// wait for it after this caller has left, so read gets a context that does not end with the caller's.
func (c *Cache[K, V]) Share(ctx context.Context, key string, read func(context.Context) (V, error)) (V, error) {
	found, err, _ := c.reads.Do(key, func() (any, error) { return read(context.WithoutCancel(ctx)) })
	value, _ := found.(V)
	return value, err
}
