package models

import (
	"cmp"
	"errors"
	"fmt"
	goruntime "runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Options are the settings of a [Store] or a [Model]. The zero value is ready to use.
type Options struct {
	Seed    uint64 // of the first weights
	Threads int    // 0 means every core
	Float64 bool   // makes the weights F64 whatever the input, which is cast if it is F32
	Kernels string // one of [runtime.KernelSets]; "" means RDCC_KERNELS, or else the fastest
	// MaxValues, if not 0, refuses a network whose variables would hold more
	// numbers than this, before they are allocated.
	MaxValues int
	// MaxShapes is how many sets of input shapes each function or step keeps compiled.
	// 0 means 64 for a store, and 9 for a model, which pads its batches.
	MaxShapes int
}

// Store holds named weights, which any number of functions and steps share. A
// weight is drawn when a layer first asks for it, from the seed and its name alone.
// A store is safe for concurrent use; calls wait while a step runs.
type Store struct {
	options   Options
	variables *variableSet

	// The locks are taken in this order.
	stepping sync.Mutex   // guards the fields of the store's steps
	weights  sync.RWMutex // guards the variables' elements, and version
	building sync.Mutex   // spares layers from being built on two goroutines at once

	version   uint64        // counts the writes that the store knows of
	handedOut atomic.Bool   // a caller has the variables' memory, and may write it unseen
	draws     atomic.Uint64 // counts the calls that have drawn random numbers
}

const storeShapes = 64

// NewStore returns a store that has no weights yet.
func NewStore(options Options) *Store {
	options.MaxShapes = cmp.Or(max(options.MaxShapes, 0), storeShapes)
	return &Store{options: options, variables: &variableSet{seed: options.Seed, limit: options.MaxValues}}
}

var errNoStore = errors.New("the store must come from NewStore or Model.Store")

func (st *Store) isValid() bool { return st != nil && st.variables != nil }

// Variables lists the parameters and states so far, in the order of their declaration.
func (st *Store) Variables() []Variable {
	if !st.isValid() {
		return nil
	}
	st.handedOut.Store(true)
	return st.variables.all()
}

// blending keeps two blends in opposite directions from waiting for each other's locks.
var blending sync.Mutex

// Blend moves each variable a fraction of the way to its namesake in another store.
// A fraction of 1 copies them, as for a target network, and a small one after every
// step keeps a moving average. What the store lacks is copied, and so are integers.
func (st *Store) Blend(from *Store, fraction float64) error {
	switch {
	case !st.isValid() || !from.isValid():
		return errNoStore
	case st == from:
		return errors.New("a store cannot be blended with itself")
	case !(fraction >= 0 && fraction <= 1):
		return fmt.Errorf("the fraction of a blend must be from 0 to 1, not %v", fraction)
	}
	blending.Lock()
	defer blending.Unlock()
	from.weights.RLock()
	defer from.weights.RUnlock()
	sources := from.variables.all()
	if len(sources) == 0 {
		return errors.New("the store to blend from has no weights yet: run a step or a function first")
	}
	return st.write(sources, func(to, source Variable) {
		switch {
		case fraction == 1 || !to.Type.DType.IsFloat():
			copy(to.Value.Raw, source.Value.Raw)
		case to.Type.DType == rdc.F32:
			interpolate(to.Value.Float32s(), source.Value.Float32s(), float32(fraction))
		default:
			interpolate(to.Value.Float64s(), source.Value.Float64s(), fraction)
		}
	})
}

func interpolate[T float32 | float64](to, from []T, fraction T) {
	for i, x := range from {
		to[i] += fraction * (x - to[i])
	}
}

// write is [variableSet.merge] while nothing runs or is being built.
func (st *Store) write(sources []Variable, combine func(to, source Variable)) error {
	st.weights.Lock()
	defer st.weights.Unlock()
	st.building.Lock()
	defer st.building.Unlock()
	st.version++
	return st.variables.merge(sources, combine)
}

func (st *Store) dtype() rdc.DType {
	if st.options.Float64 {
		return rdc.F64
	}
	return rdc.F32
}

func (st *Store) scope(variables *variableSet, training bool) *Scope {
	c := &construction{
		variables: variables, dtype: st.dtype(), training: training,
		averaged: map[string]bool{}, onlyFrozen: map[string]bool{},
	}
	return &Scope{construction: c, builder: rdc.NewBuilder()}
}

// trace builds a diagram over the store's variables, and opens it. If that fails,
// the variables that it declared are dropped, since their sizes may be the mistake.
func (st *Store) trace(s *Scope, outputs func(*Scope) []rdc.Value) (*rdc.Diagram, error) {
	st.building.Lock()
	defer st.building.Unlock()
	declared := st.variables.count()
	var results []rdc.Value
	s.guard(func() { results = outputs(s) })
	d, err := s.finish(results...)
	if err != nil {
		st.variables.truncate(declared)
	}
	return d, err
}

// applyToInputs runs a user's function on new inputs. A float64 store widens those
// that are float32. The function has no way to say how many inputs it takes, so an
// index or a slice beyond them is the caller's mistake, and becomes an error.
func (s *Scope) applyToInputs(f MultiFunc, types []rdc.Type) []rdc.Value {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		failure, isRuntime := cause.(goruntime.Error)
		if !isRuntime || !exceedsLength(failure, len(types)) {
			panic(cause)
		}
		s.Fail(fmt.Errorf("the function failed when it was given %d inputs: %w", len(types), failure))
	}()
	in := make([]rdc.Value, len(types))
	for i, t := range types {
		in[i] = s.builder.Input(fmt.Sprintf("input %d", i), t)
		if t.DType == rdc.F32 && s.dtype == rdc.F64 {
			in[i] = rdc.Cast(in[i], rdc.F64)
		}
	}
	return s.CallMany("", f, in...)
}

// exceedsLength reports whether a panic is from x[i], x[:i] or x[i:] on a slice of that length.
func exceedsLength(failure goruntime.Error, length int) bool {
	return slices.ContainsFunc([]string{"with length %d", "with capacity %d", ":%d]"}, func(ending string) bool {
		return strings.HasSuffix(failure.Error(), fmt.Sprintf(ending, length))
	})
}

func (st *Store) compile(d *rdc.Diagram, inPlace map[int]int) (*runtime.Program, error) {
	return lower.Compile(d, st.lowering(inPlace))
}

func (st *Store) lowering(inPlace map[int]int) lower.Options {
	return lower.Options{Threads: st.options.Threads, Kernels: st.options.Kernels, InPlace: inPlace}
}
