package runtime

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// runningTotals adds each position of a list to a carry, and stacks the carry's old values.
func runningTotals(swaps bool, limit float64) (*draft, *Scan) {
	body := &draft{}
	total, x := body.input(F32, nil, 1), body.input(F32, nil, 1)
	next := total
	if swaps {
		next = body.output(F32, 1)
	} else {
		body.Outputs = append(body.Outputs, body.Inputs[0])
	}
	l := body.loop(1, 1)
	old := l.add(Node{Op: Load, View: total})
	sum := l.add(Node{Op: Add, Args: []int{old, l.add(Node{Op: Load, View: x})}})
	l.Stores = []Store{{Node: old, View: body.output(F32, 1)}, {Node: sum, View: next}}

	d := &draft{}
	carry := d.input(F32, []float64{10}, 1)
	d.Outputs = append(d.Outputs, d.Inputs[0])
	s := &Scan{
		Rounds: 3, Limit: new(d.input(I32, []float64{limit}, 1)), Body: body.Code,
		Carries: []View{carry}, Scanned: []View{d.input(F32, []float64{1, 2, 4}, 3)}, Stacked: []View{d.output(F32, 3)},
	}
	d.Steps = []Step{s}
	return d, s
}

func TestScanTakesThePositionsBelowItsLimit(t *testing.T) {
	for _, c := range []struct {
		limit   float64
		reverse bool
		total   float32
		stack   []float32
	}{
		{3, false, 17, []float32{10, 11, 13}},
		{99, true, 17, []float32{16, 14, 10}},
		{2, false, 13, []float32{10, 11, 0}},
		{2, true, 13, []float32{12, 10, 0}},
		{-5, false, 10, []float32{0, 0, 0}},
	} {
		for _, swaps := range []bool{false, true} {
			d, s := runningTotals(swaps, c.limit)
			s.Reverse = c.reverse
			program, err := Link(&d.Code, Options{})
			require.NoError(t, err)
			instance, err := program.Bind(d.tensors...)
			require.NoError(t, err)
			outputs := instance.Outputs()
			copy(outputs[1].Float32s(), []float32{7, 7, 7})
			require.NoError(t, instance.Run())
			require.Equal(t, []float32{c.total}, outputs[0].Float32s())
			require.Equal(t, c.stack, outputs[1].Float32s())
			require.Zero(t, testing.AllocsPerRun(3, func() { _ = instance.Run() }))
			require.Contains(t, d.String(), "    at most 3 rounds")
		}
	}
}

func TestAContextEndsAScanWithoutABound(t *testing.T) {
	endless := func(body Code) *draft {
		d := &draft{}
		flag := d.input(Bool, []float64{1}, 1)
		d.Outputs = d.Inputs
		d.Steps = []Step{&Scan{Rounds: -1, Conditional: true, Carries: []View{flag}, Body: body}}
		return d
	}
	idle := endless(Code{}).Code
	idle.Steps = nil
	d := endless(endless(idle).Code)
	program, err := Link(&d.Code, Options{})
	require.NoError(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	_, err = program.RunContext(ctx, d.tensors...)
	require.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestLinkRefusesBadScans(t *testing.T) {
	for want, spoil := range map[string]func(s *Scan){
		"does not begin with the 4 rounds": func(s *Scan) { s.Rounds = 4 },
		"cannot have -1 rounds":            func(s *Scan) { s.Rounds, s.Scanned, s.Stacked = -1, nil, nil },
		"neither reversed nor limited":     func(s *Scan) { s.Conditional = true },
		"holds f32, not bool":              func(s *Scan) { s.Conditional, s.Limit = true, nil },
		"holds f32, not i32":               func(s *Scan) { s.Limit = &s.Carries[0] },
		"leaves the range":                 func(s *Scan) { s.Scanned[0].Offset = 1 },
		"cannot be written":                func(s *Scan) { s.Stacked[0] = s.Scanned[0] },
		"is not contiguous":                func(s *Scan) { s.Stacked[0].Offset, s.Stacked[0].Strides[0] = 2, -1 },
		"do not match its views":           func(s *Scan) { s.Invariants = s.Scanned },
		"its body: step 0":                 func(s *Scan) { s.Body.Steps[0].Fused().Nodes[0].View.Offset = 1 },
		"does not fit a view": func(s *Scan) {
			s.Body.Buffers[1].Len, s.Body.Inputs[1].Shape = 2, []int{2}
		},
		"negative stride": func(s *Scan) {
			s.Scanned[0].Offset, s.Scanned[0].Shape, s.Scanned[0].Strides = 2, []int{3, 2}, []int{0, -1}
		},
		"updates input 1, which is not its carry": func(s *Scan) {
			s.Body.Steps, s.Body.Buffers = nil, s.Body.Buffers[:2]
			s.Body.Outputs = s.Body.Inputs
		},
	} {
		d, s := runningTotals(false, 3)
		spoil(s)
		_, err := Link(&d.Code, Options{})
		require.ErrorContains(t, err, want)
	}
}
