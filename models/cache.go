package models

import (
	"slices"
	"sync"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// cache keeps what was compiled for the most recently used lists of input types.
// It is safe for concurrent use, and one compilation delays only those who need it.
type cache[T any] struct {
	limit int

	lock    sync.Mutex
	entries []*cacheEntry[T] // the most recently used first
}

type cacheEntry[T any] struct {
	types []rdc.Type

	compiling sync.Mutex
	ready     bool // written under both locks, so either is enough to read it
	value     T
}

// forTensors returns what was compiled for the types of some tensors, which [checkCall] has passed.
func (c *cache[T]) forTensors(inputs []*tensor.Dense, compile func([]rdc.Type) (T, error)) (T, error) {
	fits := func(types []rdc.Type) bool { return slices.EqualFunc(inputs, types, hasType) }
	describe := func() []rdc.Type {
		types := make([]rdc.Type, len(inputs))
		for i, input := range inputs {
			types[i] = typeOf(input)
		}
		return types
	}
	return c.find(fits, describe, compile)
}

// forBatch returns what was compiled for inputs that have so many rows, each of its own type.
func (c *cache[T]) forBatch(rows int, examples []rdc.Type, compile func([]rdc.Type) (T, error)) (T, error) {
	isBatchOf := func(batch, example rdc.Type) bool {
		return batch.DType == example.DType && batch.Shape[0] == rows && slices.Equal(batch.Shape[1:], example.Shape)
	}
	fits := func(types []rdc.Type) bool { return slices.EqualFunc(types, examples, isBatchOf) }
	describe := func() []rdc.Type {
		types := make([]rdc.Type, len(examples))
		for i, example := range examples {
			types[i] = batchOf(rows, example)
		}
		return types
	}
	return c.find(fits, describe, compile)
}

// find returns the entry whose types fit, or else compiles one. The types are
// described only then, so that a hit allocates nothing. A failure is not kept.
func (c *cache[T]) find(fits func([]rdc.Type) bool, describe func() []rdc.Type, compile func([]rdc.Type) (T, error)) (T, error) {
	entry, ready := c.reserve(fits, describe)
	if ready {
		return entry.value, nil
	}
	entry.compiling.Lock()
	defer entry.compiling.Unlock()
	if entry.ready {
		return entry.value, nil
	}
	value, err := compile(entry.types)

	c.lock.Lock()
	defer c.lock.Unlock()
	if err != nil {
		c.entries = slices.DeleteFunc(c.entries, func(e *cacheEntry[T]) bool { return e == entry })
		return value, err
	}
	entry.value = value
	entry.ready = true
	if len(c.entries) > c.limit {
		c.entries = slices.Delete(c.entries, c.limit, len(c.entries))
	}
	return value, nil
}

// reserve moves the entry for some types to the front, where it adds one if there is none.
func (c *cache[T]) reserve(fits func([]rdc.Type) bool, describe func() []rdc.Type) (entry *cacheEntry[T], ready bool) {
	c.lock.Lock()
	defer c.lock.Unlock()
	for i, entry := range c.entries {
		if fits(entry.types) {
			copy(c.entries[1:], c.entries[:i])
			c.entries[0] = entry
			return entry, entry.ready
		}
	}
	entry = &cacheEntry[T]{types: describe()}
	c.entries = slices.Insert(c.entries, 0, entry)
	return entry, false
}

func (c *cache[T]) clear() {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.entries = nil
}
