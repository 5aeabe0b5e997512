package array

import (
	"math/bits"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// digitBits keeps the counters of one pass in the first-level cache.
const digitBits = 11

// Sort returns the stable sorting permutation of keys, which lie in [0, bound):
// gathering keys by it puts them in order. It is a radix sort of at most three passes.
func Sort(keys []int32, bound int) ([]int32, error) {
	if err := checkIndex(keys, bound); err != nil {
		return nil, err
	}
	order, err := Arange(0, len(keys))
	if err != nil || bound <= 1 {
		return order, err
	}
	keyBits := bits.Len(uint(bound - 1))
	passes := (keyBits + digitBits - 1) / digitBits
	width := (keyBits + passes - 1) / passes
	from := keyed{bulk.Clone(keys), order}
	into := keyed{bulk.Unset(len(keys)), bulk.Unset(len(keys))}
	for pass := range passes {
		sortByDigit(into, from, pass*width, width)
		from, into = into, from
	}
	return from.order, nil
}

// keyed carries the keys along with the permutation, so each pass reads in sequence.
type keyed struct{ keys, order []int32 }

// sortByDigit is one stable counting sort. Each chunk has counters of its own,
// which become the places where it writes.
func sortByDigit(into, from keyed, shift, width int) {
	s := bulk.SplitOf(len(from.keys))
	digits := 1 << width
	mask := int32(digits - 1)
	places := make([]int32, s.Chunks*digits)
	s.Run(func(chunk, low, high int) {
		counts := places[chunk*digits:]
		for _, key := range from.keys[low:high] {
			counts[key>>shift&mask]++
		}
	})
	// Digits in order, and chunks in order within a digit, keep the sort stable.
	var next int32
	for digit := range digits {
		for at := digit; at < len(places); at += digits {
			count := places[at]
			places[at] = next
			next += count
		}
	}
	s.Run(func(chunk, low, high int) {
		own := places[chunk*digits:]
		for i := low; i < high; i++ {
			place := &own[from.keys[i]>>shift&mask]
			into.keys[*place] = from.keys[i]
			into.order[*place] = from.order[i]
			*place++
		}
	})
}
