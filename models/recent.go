package models

import "slices"

// maxRecent bounds the memory that changing batch sizes can hold.
const maxRecent = 8

// recent keeps what was compiled for the latest few kinds of batch, the most
// recently used first.
type recent[T any] []T

// find returns the entry that fits, or else a new one. A hit allocates nothing.
func (r *recent[T]) find(fits func(T) bool, compile func() (T, error)) (T, error) {
	entries := *r
	if i := slices.IndexFunc(entries, fits); i >= 0 {
		found := entries[i]
		copy(entries[1:], entries[:i])
		entries[0] = found
		return found, nil
	}
	compiled, err := compile()
	if err == nil {
		*r = slices.Insert(entries[:min(len(entries), maxRecent-1)], 0, compiled)
	}
	return compiled, err
}
