package models

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// A cell takes one step. The two projections have the gates side by side, and
// the state's first value is the output.
type cell func(input, hidden rdc.Value, state []rdc.Value) []rdc.Value

// RNN is Elman's recurrent layer: h ← tanh(input(x) + hidden(h)).
//
// Like [GRU] and [LSTM] it maps [batch, positions, features] to the state after
// each position, [batch, positions, width]; follow it with [Last] for the final
// one. The weights are those of the dense layers "input" and "hidden", with
// PyTorch's order of gates and first values. It takes [Backward], [LastState],
// [NoBias] and [Init].
//
// The state is one [batch, width], and for an LSTM then its memory. It starts at zero,
// unless it follows the sequence among the inputs. A last input of integers, [batch], gives
// each row a length. Beyond that the outputs are zeros and the state stays as it is.
func RNN(width int, options ...Option) Layer {
	return recurrent("rnn", width, 1, 1, options, func(input, hidden rdc.Value, _ []rdc.Value) []rdc.Value {
		return []rdc.Value{rdc.Tanh(rdc.Add(input, hidden))}
	})
}

// GRU is the gated recurrent unit. See [RNN].
func GRU(width int, options ...Option) Layer {
	return recurrent("gru", width, 3, 1, options, func(input, hidden rdc.Value, state []rdc.Value) []rdc.Value {
		x, h := rdc.Chunk(input, -1, 3), rdc.Chunk(hidden, -1, 3)
		reset, keep := rdc.Sigmoid(rdc.Add(x[0], h[0])), rdc.Sigmoid(rdc.Add(x[1], h[1]))
		fresh := rdc.Tanh(rdc.Add(x[2], rdc.Mul(reset, h[2])))
		return []rdc.Value{rdc.Add(fresh, rdc.Mul(keep, rdc.Sub(state[0], fresh)))}
	})
}

// LSTM is the long short-term memory. See [RNN].
func LSTM(width int, options ...Option) Layer {
	return recurrent("lstm", width, 4, 2, options, func(input, hidden rdc.Value, state []rdc.Value) []rdc.Value {
		gates := rdc.Chunk(rdc.Add(input, hidden), -1, 4)
		write, keep, fresh, read := rdc.Sigmoid(gates[0]), rdc.Sigmoid(gates[1]), rdc.Tanh(gates[2]), rdc.Sigmoid(gates[3])
		memory := rdc.Add(rdc.Mul(keep, state[1]), rdc.Mul(write, fresh))
		return []rdc.Value{rdc.Mul(read, rdc.Tanh(memory)), memory}
	})
}

// recurrent scans a cell over the positions.
func recurrent(name string, width, gates, states int, options []Option, step cell) Layer {
	o, err := configure(name, options, "backward", "bias", "init", "last state")
	if err != nil {
		return failing(err)
	}
	scan := rdc.Scan
	if o.backward {
		scan = rdc.ScanReverse
	}
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value {
		x, first, lengths := recurrentInputs(s, name, width, states, in)
		if s.builder.Err() != nil {
			return []rdc.Value{x}
		}
		// With the positions first, each one's projection is contiguous.
		usual := likePyTorch(width)
		scanned := []rdc.Value{o.affine(s, "input.", usual, rdc.SwapAxes(x, 0, 1), gates*width)}
		if lengths.Valid() {
			positions := s.builder.Iota(lengths.DType().Of(x.Dim(1), 1, 1))
			scanned = append(scanned, rdc.Less(positions, rdc.Unsqueeze(lengths, 1)))
		}
		last, outputs := scan(first, scanned, func(state, at []rdc.Value) (next, output []rdc.Value) {
			next = step(at[0], o.affine(s, "hidden.", usual, state[0], gates*width), state)
			if !lengths.Valid() {
				return next, next[:1]
			}
			isWithin := at[1]
			output = []rdc.Value{rdc.Select(isWithin, next[0], 0)}
			for i := range next {
				next[i] = rdc.Select(isWithin, next[i], state[i])
			}
			return next, output
		})
		results := []rdc.Value{rdc.SwapAxes(outputs[0], 0, 1)}
		if o.lastState {
			results = append(results, last...)
		}
		return results
	})
}

// recurrentInputs checks the inputs of a recurrent layer. The first state is zeros
// unless it is given, and the lengths are then the zero Value.
func recurrentInputs(s *Scope, name string, width, states int, in []rdc.Value) (x rdc.Value, first []rdc.Value, lengths rdc.Value) {
	if !s.check(name, atLeastOne("the width", width), unless(len(in) > 0, "it takes a sequence")) || !s.check(name, isSequence(in[0])) {
		return x, nil, lengths
	}
	x, first = in[0], in[1:]
	if last := len(first) - 1; last >= 0 && first[last].DType().IsInteger() {
		first, lengths = first[:last], first[last]
		s.check(name, unless(slices.Equal(lengths.Shape(), x.Shape()[:1]), "the lengths are %v, not one for each row of %v", lengths, x))
		// Whatever pads a row must reach no gradient, even if it is NaN.
		positions := s.builder.Iota(lengths.DType().Of(x.Dim(1), 1))
		x = rdc.Select(rdc.Less(positions, rdc.Reshape(lengths, x.Dim(0), 1, 1)), x, 0)
	}
	t := x.DType().Of(x.Dim(0), width)
	if len(first) == 0 {
		first = slices.Repeat([]rdc.Value{s.builder.Full(t, 0)}, states)
	}
	s.check(name, unless(len(first) == states, "its first state has %d values, not %d", states, len(first)))
	for _, v := range first {
		s.check(name, unless(v.Type().Equal(t), "its first state is %v, not %v", t, v))
	}
	return x, first, lengths
}

// Last takes the last position of [batch, positions, ...].
func Last() Layer {
	return Func(func(s *Scope, x rdc.Value) rdc.Value {
		s.check("last", unless(x.Rank() >= 2, "it takes [batch, positions, ...], not %v", x))
		return rdc.Index(x, 1, -1)
	})
}
