package service

import (
	"context"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/sync/singleflight"
)

// cache keeps the values that were used last, within a bound on their bytes.
type cache[K comparable, V any] struct {
	reads singleflight.Group

	mu          sync.Mutex
	entries     *simplelru.LRU[K, sized[V]]
	bytes, most int64
}

type sized[V any] struct {
	value V
	bytes int64
}

func newCache[K comparable, V any](most int64) *cache[K, V] {
	c := &cache[K, V]{most: most}
	// Only a size below 1 is an error.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ K, entry sized[V]) { c.bytes -= entry.bytes })
	return c
}

func (c *cache[K, V]) get(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry, hit := c.entries.Get(key)
	return entry.value, hit
}

// add passes over a value that would not fit even alone.
func (c *cache[K, V]) add(key K, value V, bytes int64) {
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

func (c *cache[K, V]) remove(key K) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(key)
}

// share lets concurrent calls that miss one value share its reading, and so its memory. Others may
// wait for it after this caller has left, so read gets a context that does not end with the caller's.
func (c *cache[K, V]) share(ctx context.Context, key string, read func(context.Context) (V, error)) (V, error) {
	found, err, _ := c.reads.Do(key, func() (any, error) { return read(context.WithoutCancel(ctx)) })
	value, _ := found.(V)
	return value, err
}
