package models

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// rangeError is how a program reports an index that is out of range.
type rangeError interface {
	error
	OutOfRange() (index, limit int64, ok bool)
}

// explain adds to the error of a run where a bad index may be from. A fused program
// knows only the index and its limit, so this names the embeddings of that size, and
// the first row of each input that holds the index. Inputs without names are numbered.
func (st *Store) explain(err error, inputs []*tensor.Dense, names []string) error {
	cause, ok := errors.AsType[rangeError](err)
	if !ok {
		return err
	}
	index, limit, ok := cause.OutOfRange()
	if !ok {
		return err
	}
	var facts []string
	for i, input := range inputs {
		row := firstRowWith(input, index)
		if row < 0 {
			continue
		}
		name := fmt.Sprintf("input %d", i)
		if names != nil {
			name = names[i]
		}
		facts = append(facts, fmt.Sprintf("%d is in row %d of %s", index, row, name))
	}
	for _, v := range st.variables.all() {
		layer, isNamed := strings.CutSuffix(v.Name, ".weight")
		if v.isEmbedding && isNamed && int64(v.Type.Shape[0]) == limit {
			facts = append(facts, fmt.Sprintf("layer %s embeds %d values", layer, limit))
		}
	}
	if len(facts) == 0 {
		return err
	}
	return fmt.Errorf("%w (%s)", err, strings.Join(facts, "; "))
}

// firstRowWith returns -1 if a tensor has no rows of integers, or none with the given one.
func firstRowWith(t *tensor.Dense, integer int64) int {
	if !dtypeOf(t).IsInteger() || t.Dims() == 0 {
		return -1
	}
	a, err := rdc.ArrayOf(t)
	position := slices.Index(a.Ints, integer)
	if err != nil || position < 0 {
		return -1
	}
	return position / exampleOf(a.Type).Size()
}
