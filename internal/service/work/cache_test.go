package work

import (
	"slices"
	"testing"

	"github.com/google/uuid"
)

func TestTheCacheKeepsTheLastUsedWithinItsBytes(t *testing.T) {
	c := NewCache[uuid.UUID, *int](100)
	add := func(id byte, bytes int64) { c.Add(uuid.UUID{id}, nil, bytes) }
	add(1, 40)
	add(2, 40)
	add(2, 40)
	c.Get(uuid.UUID{1})
	add(3, 30)
	add(4, 101)
	if got, want := c.entries.Keys(), []uuid.UUID{{1}, {3}}; !slices.Equal(got, want) || c.bytes != 70 {
		t.Errorf("kept %v in %d bytes, want %v in 70", got, c.bytes, want)
	}
	c.Remove(uuid.UUID{1})
	if c.bytes != 30 {
		t.Errorf("%d bytes are left, want 30", c.bytes)
	}
}
