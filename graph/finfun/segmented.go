package finfun

import (
	"cmp"
	"fmt"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A Segmented function is a family f₀, f₁, … of functions into one target.
// The zero value is the empty family.
type Segmented struct {
	list   array.List
	target int
	err    error
}

func segmented(list array.List, target int, err error) Segmented {
	if err != nil {
		return Segmented{err: err}
	}
	return Segmented{list: list, target: target}
}

func cut(values Function, shape array.Segments, err error) Segmented {
	list, misfit := array.NewList(shape, values.Table())
	return segmented(list, values.target, cmp.Or(err, values.err, misfit))
}

func lists(families []Segmented) ([]array.List, error) {
	all := make([]array.List, len(families))
	for i, family := range families {
		if family.err != nil {
			return nil, family.err
		}
		all[i] = family.list
	}
	return all, nil
}

// Split cuts f into a family whose sources have the given sizes.
func Split(f Function, sizes []int32) Segmented {
	shape, err := array.SegmentsOfSizes(sizes)
	return cut(f, shape, err)
}

// SplitAt cuts f into a family at the given offsets, which run from zero to the
// source of f. They are not copied, and must not change afterwards.
func SplitAt(f Function, offsets []int32) Segmented {
	shape, err := array.SegmentsOfOffsets(offsets)
	return cut(f, shape, err)
}

// Len is the number of functions in the family.
func (s Segmented) Len() int { return s.list.Len() }

// At returns the read-only table of fᵢ, or nil if there is none.
func (s Segmented) At(i int) []int32 { return s.list.At(i) }

// List returns the read-only tables of the whole family.
func (s Segmented) List() array.List { return s.list }

// Err is the first error met on the way to s. If there was one, s is empty.
func (s Segmented) Err() error { return s.err }

// Values returns the coproduct of the family, in constant time.
func (s Segmented) Values() Function {
	return Function{bulk.TableIn(s.list.Buffer()), s.target, s.err}
}

// WithValues returns f, cut up in the same way as s.
func (s Segmented) WithValues(f Function) Segmented { return cut(f, s.list.Segments(), s.err) }

// Then returns the family fᵢ ; g.
func (s Segmented) Then(g Function) Segmented { return s.WithValues(s.Values().Then(g)) }

// Owners sends each element of the source of Values to the index of its function.
func (s Segmented) Owners() Function {
	owners, err := s.list.Segments().Repeat(Identity(s.Len()).Table())
	return result(owners.Values(), s.Len(), cmp.Or(s.err, err))
}

// Positions sends each element of the source of Values to its place in its own function.
func (s Segmented) Positions() Function {
	return result(s.list.Segments().Arange().Values(), len(s.list.Values()), s.err)
}

// checkIndex checks that x picks functions of the family.
func (s Segmented) checkIndex(x Function) error {
	if err := cmp.Or(s.err, x.err); err != nil {
		return err
	}
	if x.target != s.Len() {
		return fmt.Errorf("a function into %d cannot index a family of %d", x.target, s.Len())
	}
	return nil
}

// Select returns the family i ↦ f_x(i). Its Values is the x-indexed coproduct.
func (s Segmented) Select(x Function) Segmented {
	if err := s.checkIndex(x); err != nil {
		return Segmented{err: err}
	}
	list, err := s.list.Select(x.Table())
	return segmented(list, s.target, err)
}

// Injections returns the family i ↦ ι_x(i), where ιⱼ includes the source of fⱼ
// in the source of Values. So s.Injections(x).Then(s.Values()) is s.Select(x).
func (s Segmented) Injections(x Function) Segmented {
	if err := s.checkIndex(x); err != nil {
		return Segmented{err: err}
	}
	list, err := s.list.Segments().Indices(x.Table())
	return segmented(list, len(s.list.Values()), err)
}

// Merge takes coproducts of neighbours. The family s has a function for each
// value of groups, and the result has one for each function of groups.
func (s Segmented) Merge(groups Segmented) Segmented {
	shape, err := s.list.Segments().Merge(groups.list.Segments())
	return cut(s.Values(), shape, cmp.Or(s.err, groups.err, err))
}

// Substitute returns the family i ↦ f_x(i) ; gᵢ, where the g are the scopes and
// each f_x(i) lands in the source of its gᵢ. Its Values is the x-indexed tensor
// product followed by scopes.Values(), made in one pass.
func (s Segmented) Substitute(x Function, scopes Segmented) Segmented {
	if err := cmp.Or(s.checkIndex(x), scopes.err); err != nil {
		return Segmented{err: err}
	}
	list, err := s.list.Substitute(x.Table(), scopes.list)
	return segmented(list, scopes.target, err)
}

// Tensor returns the x-indexed tensor product f_x(0) ⊗ f_x(1) ⊗ …, in which each
// fᵢ is taken to have the target targets[i]. Its time does not depend on the targets.
func (s Segmented) Tensor(x Function, targets []int32) Function {
	if err := s.checkIndex(x); err != nil {
		return Function{err: err}
	}
	if len(targets) != s.Len() {
		return failure("%d targets for a family of %d", len(targets), s.Len())
	}
	sizes, err := array.Gather(targets, x.Table())
	shifts, sizeErr := array.PrefixSum(sizes)
	if err := cmp.Or(err, sizeErr); err != nil {
		return Function{err: err}
	}
	// Each chosen function is shifted past the targets of those before it.
	chosen := s.Select(x)
	owners := chosen.Owners()
	if owners.err != nil {
		return owners
	}
	values, ownerOf := chosen.list.Values(), owners.Table()
	table := bulk.Unset(len(values))
	err = bulk.Try(len(table), func(low, high int) error {
		for i := low; i < high; i++ {
			owner := ownerOf[i]
			if values[i] >= sizes[owner] {
				return fmt.Errorf("function %d has the value %d, outside its target of %d", x.Table()[owner], values[i], sizes[owner])
			}
			table[i] = shifts[owner] + values[i]
		}
		return nil
	})
	return result(table, int(shifts[len(sizes)]), err)
}

// Zip returns the family i ↦ fᵢ + gᵢ + …, for families of one length and target.
func Zip(families ...Segmented) Segmented {
	parts, err := lists(families)
	if err != nil || len(families) == 0 {
		return Segmented{err: err}
	}
	target := families[0].target
	for _, family := range families {
		if family.target != target {
			return Segmented{err: fmt.Errorf("cannot zip families into %d and into %d", target, family.target)}
		}
	}
	list, err := array.Zip(parts...)
	return segmented(list, target, err)
}

// TensorFamilies places families one after another, and their targets side by side.
func TensorFamilies(families ...Segmented) Segmented {
	shapes := make([]array.Segments, len(families))
	values := make([]Function, len(families))
	for i, family := range families {
		shapes[i] = family.list.Segments()
		values[i] = family.Values()
	}
	shape, err := array.ConcatenateSegments(shapes...)
	return cut(Tensor(values...), shape, err)
}
