package array

import (
	"fmt"
	"math/bits"
	"math/rand/v2"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// Distinct sorts the rows of a table into classes of equal rows, in expected
// linear time. Row i is heads[i] followed by segment i of each of the tails.
// Each chunk of rows fills a hash table of its own, and the tables are then merged.
func Distinct(heads []int32, tails ...List) (Classes, error) {
	for _, tail := range tails {
		if tail.Len() != len(heads) {
			return Classes{}, fmt.Errorf("a column has %d rows, not %d", tail.Len(), len(heads))
		}
	}
	if err := bulk.CheckLength(int64(len(heads))); err != nil {
		return Classes{}, err
	}
	// The seed decides only where rows land in a hash table, never their class.
	table := &rows{heads, viewsOf(tails), rand.Uint64()}
	class := bulk.Unset(len(heads))
	s := bulk.SplitOf(len(heads))
	firsts := make([][]int32, s.Chunks)
	s.Run(func(chunk, low, high int) {
		local := newRowSet(table)
		var recent [256]int32
		for row := low; row < high; row++ {
			// Rows with one head are mostly equal, so a guess saves hashing.
			guess := &recent[uint8(heads[row])]
			if int(*guess) >= len(local.first) || !table.equal(local.first[*guess], int32(row)) {
				*guess = local.add(int32(row))
			}
			class[row] = *guess
		}
		firsts[chunk] = local.first
	})
	if s.Chunks == 1 {
		return Classes{class, bulk.Clone(firsts[0])}, nil
	}
	// Merging the chunks in order numbers the classes as one pass would.
	global := newRowSet(table)
	for _, first := range firsts {
		for i, row := range first {
			first[i] = global.add(row)
		}
	}
	s.Run(func(chunk, low, high int) {
		renumbered := firsts[chunk]
		if isIdentity(renumbered) {
			return
		}
		for row := low; row < high; row++ {
			class[row] = renumbered[class[row]]
		}
	})
	return Classes{class, bulk.Clone(global.first)}, nil
}

func isIdentity(table []int32) bool {
	for i, value := range table {
		if int(value) != i {
			return false
		}
	}
	return true
}

type rows struct {
	heads []int32
	tails []listView
	seed  uint64
}

func mix(hash uint64, value int32) uint64 {
	high, low := bits.Mul64(hash^uint64(value), 0x9e3779b97f4a7c15)
	return high ^ low
}

func (r *rows) hash(row int32) uint64 {
	hash := mix(r.seed, r.heads[row])
	for i := range r.tails {
		segment := r.tails[i].at(row)
		hash = mix(hash, int32(len(segment)))
		for _, value := range segment {
			hash = mix(hash, value)
		}
	}
	return hash
}

func (r *rows) equal(a, b int32) bool {
	for i := range r.tails {
		left, right := r.tails[i].at(a), r.tails[i].at(b)
		if len(left) != len(right) {
			return false
		}
		for j, value := range left {
			if value != right[j] {
				return false
			}
		}
	}
	return r.heads[a] == r.heads[b]
}

// A rowSet is an open-addressed hash table of rows, at most a quarter full.
type rowSet struct {
	*rows
	slots []int32 // a class plus one, or zero when free
	first []int32
}

func newRowSet(table *rows) rowSet {
	return rowSet{rows: table, slots: make([]int32, 32)}
}

// add returns the class of a row, opening a new one if need be.
func (s *rowSet) add(row int32) int32 {
	slot := s.find(row)
	if *slot != 0 {
		return *slot - 1
	}
	s.first = append(s.first, row)
	*slot = int32(len(s.first))
	if 4*len(s.first) > len(s.slots) {
		s.slots = make([]int32, 2*len(s.slots))
		for class, first := range s.first {
			*s.find(first) = int32(class + 1)
		}
	}
	return int32(len(s.first) - 1)
}

func (s *rowSet) find(row int32) *int32 {
	for probe := s.hash(row); ; probe++ {
		slot := &s.slots[probe&uint64(len(s.slots)-1)]
		if *slot == 0 || s.equal(s.first[*slot-1], row) {
			return slot
		}
	}
}
