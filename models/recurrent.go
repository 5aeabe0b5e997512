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
// one. The state starts at zero. The weights are those of the dense layers
// "input" and "hidden", with PyTorch's order of gates and first values. It takes
// [Backward], [NoBias] and [Init].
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

// recurrent unrolls a cell over the positions.
func recurrent(name string, width, gates, states int, options []Option, step cell) Layer {
	return configured(name, options, []string{"backward", "bias", "init"}, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		if !s.check(name, atLeastOne("the width", width), isSequence(x)) {
			return x
		}
		// With the positions first, each one's projection is contiguous.
		usual := likePyTorch(width)
		inputs := rdc.Unstack(o.affine(s, "input.", usual, rdc.SwapAxes(x, 0, 1), gates*width), 0)
		if o.backward {
			slices.Reverse(inputs)
		}
		state := slices.Repeat([]rdc.Value{s.builder.Full(x.DType().Of(x.Dim(0), width), 0)}, states)
		outputs := make([]rdc.Value, len(inputs))
		for i, input := range inputs {
			state = step(input, o.affine(s, "hidden.", usual, state[0], gates*width), state)
			outputs[i] = state[0]
		}
		if o.backward {
			slices.Reverse(outputs)
		}
		return rdc.Stack(1, outputs...)
	})
}

// Last takes the last position of [batch, positions, ...].
func Last() Layer {
	return Func(func(s *Scope, x rdc.Value) rdc.Value {
		s.check("last", unless(x.Rank() >= 2, "it takes [batch, positions, ...], not %v", x))
		return rdc.Index(x, 1, -1)
	})
}
