package finfun_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/finfun"
)

func object(t *rapid.T) int { return rapid.IntRange(1, 8).Draw(t, "object") }

func function(t *rapid.T, source, target int) finfun.Function {
	return finfun.New(rapid.SliceOfN(rapid.Int32Range(0, int32(target-1)), source, source).Draw(t, "table"), target)
}

func equal(t *rapid.T, want, got finfun.Function) {
	require.True(t, want.Equal(got), "want %v, got %v", want, got)
}

func TestMonoidalLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, c, d := object(t)-1, object(t), object(t), object(t)
		f, g, h := function(t, a, b), function(t, b, c), function(t, c, d)
		equal(t, f, finfun.Identity(a).Then(f).Then(finfun.Identity(b)))
		equal(t, f.Then(g).Then(h), f.Then(g.Then(h)))
		equal(t, finfun.Tensor(f.Then(g), g.Then(h)), finfun.Tensor(f, g).Then(finfun.Tensor(g, h)))
		equal(t, finfun.Tensor(f, h).Then(finfun.Twist(b, d)), finfun.Twist(a, c).Then(finfun.Tensor(h, f)))
		equal(t, finfun.Terminal(a), f.Then(finfun.Terminal(b)))

		sum := finfun.Coproduct(f.Then(g), g)
		equal(t, f.Then(g), finfun.Injection(0, a, b).Then(sum))
		equal(t, g, finfun.Injection(a, b, 0).Then(sum))
		require.True(t, slices.IsSorted(sum.Sort().Then(sum).Table()))
	})
}

func TestCoequalizerIsUniversal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := object(t)-1, object(t)
		f, g := function(t, a, b), function(t, a, b)
		q := finfun.Coequalizer(f, g)
		equal(t, f.Then(q.Function), g.Then(q.Function))
		equal(t, finfun.Identity(q.Target()), q.Section().Then(q.Function))

		h := function(t, b, 2)
		if u := q.Universal(h); f.Then(h).Equal(g.Then(h)) {
			equal(t, h, q.Then(u))
		} else {
			require.ErrorAs(t, u.Err(), new(*finfun.ConflictError))
		}
	})
}

func TestIndexedCoproductsAndTensors(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const target = 4
		members, sizes := make([]finfun.Function, object(t)), []int32{}
		for i := range members {
			members[i] = function(t, object(t)-1, target)
			sizes = append(sizes, int32(members[i].Source()))
		}
		family := finfun.Split(finfun.Coproduct(members...), sizes)
		x := function(t, object(t), len(members))
		var chosen []finfun.Function
		for _, i := range x.Table() {
			chosen = append(chosen, members[i])
		}
		equal(t, finfun.Coproduct(chosen...), family.Select(x).Values())
		equal(t, finfun.Coproduct(chosen...), family.Injections(x).Then(family.Values()).Values())

		scopes := finfun.Split(finfun.Identity(target*x.Source()), slices.Repeat([]int32{target}, x.Source()))
		equal(t, finfun.Tensor(chosen...), family.Substitute(x, scopes).Values())

		targets := make([]int32, len(members))
		for i := range targets {
			targets[i] = int32(target + object(t) - 1)
		}
		for i, member := range x.Table() {
			chosen[i] = chosen[i].Into(int(targets[member]))
		}
		equal(t, finfun.Tensor(chosen...), family.Tensor(x, targets))
	})
}

func TestIndexedTensorChecksItsTargets(t *testing.T) {
	family, twice := finfun.Split(finfun.Identity(3), []int32{3}), finfun.Terminal(2)
	require.EqualError(t, family.Tensor(twice, nil).Err(), "0 targets for a family of 1")
	require.EqualError(t, family.Tensor(twice, []int32{2}).Err(), "function 0 has the value 2, outside its target of 2")
	require.ErrorContains(t, family.Tensor(twice, []int32{-1}).Err(), "negative")
	require.ErrorIs(t, family.Tensor(twice, []int32{math.MaxInt32}).Err(), array.ErrOverflow)
}

func TestAdoptedTablesAreCheckedAndShared(t *testing.T) {
	table := []int32{2, 0, 1}
	f := finfun.Adopt(table, 3)
	require.Same(t, &table[0], &f.Table()[0])
	require.EqualError(t, finfun.Adopt(table, 2).Err(), "index 2 at position 0 is outside [0, 2)")
	require.Equal(t, []int32{0, 1}, finfun.SplitAt(f, []int32{0, 1, 1, 3}).At(2))
	for _, offsets := range [][]int32{nil, {1, 3}, {0, 2, 1, 3}, {0, 2}} {
		require.Error(t, finfun.SplitAt(f, offsets).Err(), offsets)
	}
}

func TestErrorsAreCarried(t *testing.T) {
	bad, one := finfun.New([]int32{3}, 2), finfun.Identity(1)
	family := finfun.Split(one, []int32{1})
	for _, f := range []finfun.Function{
		bad.Then(one), one.Then(bad), bad.Into(9), bad.Sort(),
		finfun.Tensor(one, bad), finfun.Coproduct(one, bad),
		finfun.Coequalizer(one, bad).Universal(one), finfun.Distinct(one, family.Then(bad)).Section(),
		family.Select(bad).Owners(), family.Injections(bad).Positions(), family.Merge(family.Then(bad)).Values(),
		finfun.Zip(family, family.Then(bad)).Values(), finfun.TensorFamilies(family, family.Then(bad)).Values(),
	} {
		require.Equal(t, bad.Err(), f.Err())
	}
	require.EqualError(t, one.Then(finfun.Identity(2)).Err(), "cannot compose a function into 1 with one from 2")
	require.ErrorIs(t, finfun.Tensor(finfun.Initial(math.MaxInt32), one).Err(), array.ErrOverflow)
	require.Error(t, finfun.Twist(-1, 2).Err())
	require.ErrorContains(t, finfun.Quotient{Function: one}.Universal(finfun.Function{}).Err(), "not made by")
}
