package data

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/rdcc/rdcc/rdc/strided"
)

// splitStream keeps a split apart from the hold-out of the same seed.
const splitStream = 0x73706c6974

// Split sets aside so many rows, chosen by the seed and in proportion to their
// classes. Of text it sets aside the end. Both parts keep the order of the rows.
func (s Set) Split(count int, seed uint64) (rest, held Set, err error) {
	total := s.Rows()
	if count < 1 || count >= total {
		return rest, held, fmt.Errorf("cannot set aside %d of %d rows", count, total)
	}
	if s.Y != nil && (s.Y.Dims() == 0 || s.Y.Shape()[0] != total) {
		return rest, held, fmt.Errorf("the set has %d rows of inputs, but targets of shape %v", total, s.Y.Shape())
	}
	if s.IsText() {
		context := s.X.Shape()[1]
		cut := (total - count) * context
		return tile(s.text[:cut+1], context), tile(s.text[cut:], context), nil
	}
	rows := make([]int, total)
	for i := range rows {
		rows[i] = i
	}
	s.moveSampleLast(rows, count, seed)
	rest, err = s.subset(rows[:total-count])
	if err != nil {
		return rest, held, err
	}
	held, err = s.subset(rows[total-count:])
	return rest, held, err
}

// moveSampleLast ranks each row by how far through its shuffled class it comes,
// so that every class gives its share, and its first row only if it must.
func (s Set) moveSampleLast(rows []int, count int, seed uint64) {
	rand.New(rand.NewPCG(seed, splitStream)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	// Targets of any other type are not classes.
	if classes, err := strided.Values[int32](s.Y); err == nil && s.Y.Dims() == 1 {
		sizes, seen := map[int32]float64{}, map[int32]float64{}
		for _, class := range classes {
			sizes[class]++
		}
		ranks := make([]float64, len(rows))
		for _, row := range rows {
			ranks[row] = seen[classes[row]] / sizes[classes[row]]
			seen[classes[row]]++
		}
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(ranks[a], ranks[b]) })
	}
	slices.Sort(rows[:len(rows)-count])
	slices.Sort(rows[len(rows)-count:])
}

// subset leaves inputs that are not in memory where they are.
func (s Set) subset(rows []int) (part Set, err error) {
	if s.X != nil {
		err = s.Gather(rows, &part)
		return part, err
	}
	lazy := *s.lazy
	lazy.rows = make([]int, len(rows))
	for i, row := range rows {
		lazy.rows[i] = s.lazy.rows[row]
	}
	part.lazy = &lazy
	if s.Y != nil {
		part.Y, err = gather(s.Y, rows, nil)
	}
	return part, err
}
