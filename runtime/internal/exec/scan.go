package exec

import (
	"math"
	"slices"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// Scan runs a body once for each round, on a machine of its own. That machine has the
// same workers as the one around it, and the scratch for its memory. Between rounds
// nothing is copied: only the starts of the body's buffers move.
type Scan struct {
	Rounds                           int // or -1, for no bound
	Reverse, Conditional, SkipsZeros bool
	Limit                            *Address // of an int32
	Condition                        int      // the body's buffer for the first carry

	Fixed            []Window // the invariants, and the carries that are updated in place
	Swapped          []Carry
	Scanned, Stacked []Window

	Body      *Body
	Preparing []Step // of the body, to run before its first round
	Workers   int    // for which the body is linked: 1, or as many as the machine has
}

// Window puts a buffer of a body at an address, and so many bytes further for each position.
type Window struct {
	Address Address
	Buffer  int
	Stride  int
}

// Carry is a carry whose next value the body writes to another buffer. The two
// take turns at the window's address and at an offset in the body's arena.
type Carry struct {
	Window
	Next, Spare  int
	Start, Bytes int // the stretch of it that the body computes
}

func (c Carry) stretch(buffer unsafe.Pointer) []byte {
	return unsafe.Slice((*byte)(buffer), c.Start+c.Bytes)[c.Start:]
}

// Needs implements [Step]. The extra byte keeps the address of an empty last buffer inside.
func (s *Scan) Needs() Needs {
	return Needs{Scratch: pages(s.Body.ArenaBytes) + s.Body.Needs.Bytes(s.Workers) + 1}
}

// scanner is a scan on one machine.
type scanner struct {
	*Scan
	outer, inner     *Machine
	preparing, steps []func()
	moving           []Window         // the scanned and the stacked
	starts           []unsafe.Pointer // of those, during a run
}

func (s *Scan) prepare(m *Machine) func() {
	memory := unsafe.Slice((*byte)(m.scratch), s.Needs().Scratch)
	team := m.team
	if s.Workers == 1 {
		team = pool.New(1)
	}
	r := &scanner{Scan: s, outer: m, inner: s.Body.machineOn(team, memory), moving: slices.Concat(s.Scanned, s.Stacked)}
	r.steps = r.inner.steps
	for _, step := range s.Preparing {
		r.preparing = append(r.preparing, step.prepare(r.inner))
	}
	r.starts = make([]unsafe.Pointer, len(r.moving))
	return r.run
}

func (r *scanner) run() {
	rounds := r.Rounds
	switch {
	case r.Limit != nil:
		limit := *(*int32)(r.outer.pointer(*r.Limit))
		rounds = min(rounds, max(int(limit), 0))
	case rounds < 0:
		rounds = math.MaxInt
	}
	if rounds > 0 {
		r.attach()
		rounds = r.iterate(rounds)
		r.detach()
	}
	if rounds == r.Rounds || r.SkipsZeros {
		return
	}
	for _, w := range r.Stacked {
		stack := unsafe.Slice((*byte)(r.outer.pointer(w.Address)), r.Rounds*w.Stride)
		clear(stack[rounds*w.Stride:])
	}
}

// attach points the body at the memory of the machine around it.
func (r *scanner) attach() {
	buffers := r.inner.Buffers
	for _, w := range r.Fixed {
		buffers[w.Buffer] = r.outer.pointer(w.Address)
	}
	for _, c := range r.Swapped {
		buffers[c.Buffer] = r.outer.pointer(c.Address)
		buffers[c.Next] = unsafe.Add(r.outer.scratch, c.Spare)
	}
	for i, w := range r.moving {
		r.starts[i] = r.outer.pointer(w.Address)
	}
	r.inner.fault = nil
	r.inner.Done = r.outer.Done
	for _, step := range r.preparing {
		step()
	}
}

// iterate runs at most so many rounds, and returns how many it has finished.
func (r *scanner) iterate(rounds int) int {
	inner, buffers := r.inner, r.inner.Buffers
	for round := range rounds {
		if r.Conditional && !*(*bool)(buffers[r.Condition]) || inner.isCancelled() {
			return round
		}
		position := round
		if r.Reverse {
			position = rounds - 1 - round
		}
		for i := range r.moving {
			w := &r.moving[i]
			buffers[w.Buffer] = unsafe.Add(r.starts[i], position*w.Stride)
		}
		for _, step := range r.steps {
			step()
			if inner.fault != nil {
				r.outer.fail(*inner.fault)
				return round
			}
		}
		for i := range r.Swapped {
			c := &r.Swapped[i]
			buffers[c.Buffer], buffers[c.Next] = buffers[c.Next], buffers[c.Buffer]
		}
	}
	return rounds
}

// detach leaves each carry at its own address. It then forgets all addresses,
// since an idle machine must not keep the caller's tensors alive.
func (r *scanner) detach() {
	buffers := r.inner.Buffers
	for _, c := range r.Swapped {
		if home := r.outer.pointer(c.Address); buffers[c.Buffer] != home {
			copy(c.stretch(home), c.stretch(buffers[c.Buffer]))
		}
		buffers[c.Buffer], buffers[c.Next] = nil, nil
	}
	for _, w := range r.Fixed {
		buffers[w.Buffer] = nil
	}
	for i, w := range r.moving {
		buffers[w.Buffer], r.starts[i] = nil, nil
	}
}
