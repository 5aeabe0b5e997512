package ops

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// A direction is one pass of a recurrent operator over the sequence.
type direction struct {
	weight, bias value // of the hidden state: [hidden, gates·hidden] and [gates·hidden]
	peepholes    []value
	activations  []func(value) value
}

func (d direction) project(h value) value { return rdc.Add(rdc.MatMul(h, d.weight), d.bias) }

// A cell takes one step, from the projected input. The state's first value is the output.
type cell func(d direction, input value, state []value) []value

func init() {
	operators["RNN"] = func(n *Node) []value {
		return n.recurrent(1, []string{"Tanh"}, func(d direction, input value, state []value) []value {
			return []value{d.activations[0](rdc.Add(input, d.project(state[0])))}
		})
	}
	operators["GRU"] = func(n *Node) []value {
		linearFirst := n.flag("linear_before_reset", 0)
		return n.recurrent(1, []string{"Sigmoid", "Tanh"}, func(d direction, input value, state []value) []value {
			x, h := rdc.Chunk(input, 1, 3), rdc.Chunk(d.project(state[0]), 1, 3)
			keep, reset := d.activations[0](rdc.Add(x[0], h[0])), d.activations[0](rdc.Add(x[1], h[1]))
			remembered := rdc.Mul(reset, h[2])
			if !linearFirst {
				remembered = rdc.Add(rdc.MatMul(rdc.Mul(reset, state[0]), rdc.Chunk(d.weight, 1, 3)[2]), rdc.Chunk(d.bias, 0, 3)[2])
			}
			fresh := d.activations[1](rdc.Add(x[2], remembered))
			return []value{rdc.Add(fresh, rdc.Mul(keep, rdc.Sub(state[0], fresh)))}
		})
	}
	operators["LSTM"] = func(n *Node) []value {
		n.require(!n.flag("input_forget", 0), "input_forget is not supported")
		return n.recurrent(2, []string{"Sigmoid", "Tanh", "Tanh"}, lstm)
	}
}

func lstm(d direction, input value, state []value) []value {
	gates := rdc.Chunk(rdc.Add(input, d.project(state[0])), 1, 4)
	gate := func(i int, memory value) value {
		if d.peepholes != nil {
			return d.activations[0](rdc.Add(gates[i], rdc.Mul(d.peepholes[i], memory)))
		}
		return d.activations[0](gates[i])
	}
	const write, read, keep, fresh = 0, 1, 2, 3
	memory := rdc.Add(rdc.Mul(gate(keep, state[1]), state[1]), rdc.Mul(gate(write, state[1]), d.activations[1](gates[fresh])))
	return []value{rdc.Mul(gate(read, memory), d.activations[2](memory)), memory}
}

// recurrent scans a cell in each direction, and returns the outputs and each last state.
func (n *Node) recurrent(states int, usual []string, step cell) []value {
	n.ignore("output_sequence")
	batchFirst, way := n.flag("layout", 0), n.choice("direction", "forward", "reverse", "bidirectional")
	batchSecond := func(v value) value {
		if batchFirst {
			return rdc.SwapAxes(v, 0, 1)
		}
		return v
	}
	x, directions, width := batchSecond(n.in(0)), n.in(1).Dim(0), n.in(2).Dim(2)
	n.require(x.Rank() == 3 && x.Dim(0) > 0, "it takes a sequence of at least one step, not %v", x)
	n.require((directions == 2) == (way == "bidirectional") && directions <= 2 && n.int("hidden_size", width) == width, "its weights do not fit its attributes")
	activations := n.activations(slices.Repeat(usual, directions), len(usual))

	results := make([][]value, 1+states)
	for i := range directions {
		of := func(input int) value { return rdc.Index(n.in(input), 0, i) }
		biases := rdc.Chunk(n.Builder.Full(x.DType().Of(2*n.in(1).Dim(1)), 0), 0, 2)
		if n.has(3) {
			biases = rdc.Chunk(of(3), 0, 2)
		}
		d := direction{weight: rdc.Transpose(of(2)), bias: biases[1], activations: activations[i*len(usual):]}
		if n.has(7) {
			d.peepholes = rdc.Chunk(of(7), 0, 3)
		}
		state := slices.Repeat([]value{n.Builder.Full(x.DType().Of(x.Dim(1), width), 0)}, states)
		for k := range state {
			if n.has(5 + k) {
				state[k] = rdc.Index(batchSecond(n.in(5+k)), 0, i)
			}
			state[k] = rdc.Broadcast(n.Rebatching.firstRow(state[k], []int{x.Dim(1), width}), x.Dim(1), width)
		}
		inputs := rdc.Add(rdc.MatMul(x, rdc.Transpose(of(1))), biases[0])
		n.check()
		for k, v := range n.scanCell(step, d, inputs, state, i == 1 || way == "reverse") {
			results[k] = append(results[k], v)
		}
	}
	outputs := []value{rdc.Stack(1, results[0]...)}
	if batchFirst {
		outputs[0] = rdc.MoveAxis(outputs[0], 2, 0)
	}
	for _, last := range results[1:] {
		outputs = append(outputs, batchSecond(rdc.Stack(0, last...)))
	}
	return outputs
}

// scanCell returns the outputs of all steps, and then the last state.
func (n *Node) scanCell(step cell, d direction, inputs value, first []value, backward bool) []value {
	scan := rdc.Scan
	if backward {
		scan = rdc.ScanReverse
	}
	scanned := []value{inputs}
	if n.has(4) {
		positions := n.Builder.Iota(n.in(4).DType().Of(inputs.Dim(0), 1, 1))
		scanned = append(scanned, rdc.Less(positions, rdc.Unsqueeze(n.in(4), 1)))
	}
	state, outputs := scan(first, scanned, func(state, at []value) (next, output []value) {
		next = step(d, at[0], state)
		if len(at) == 1 {
			return next, next[:1]
		}
		// Beyond a sequence's own length, the state stands still.
		running := at[1]
		output = []value{rdc.Select(running, next[0], 0)}
		for k := range next {
			next[k] = rdc.Select(running, next[k], state[k])
		}
		return next, output
	})
	if n.has(4) {
		// An empty sequence ends in zeros, as it does in ONNX Runtime.
		for k := range state {
			state[k] = rdc.Select(rdc.Unsqueeze(rdc.Less(0, n.in(4)), 1), state[k], 0)
		}
	}
	return append([]value{outputs[0]}, state...)
}

// activations returns each direction's functions in turn. All but an LSTM's last clip their input.
func (n *Node) activations(names []string, each int) []func(value) value {
	if a := n.attribute("activations"); a != nil {
		n.require(len(a.Strings) >= len(names), "it has %d activations, not %d", len(a.Strings), len(names))
		names = a.Strings
	}
	known := map[string]func(value) value{"Sigmoid": rdc.Sigmoid, "Tanh": rdc.Tanh, "Relu": rdc.ReLU, "Softplus": rdc.Softplus, "Softsign": softsign}
	functions, limit := make([]func(value) value, len(names)), n.float("clip", 0)
	for i, name := range names {
		f := known[name]
		n.require(f != nil, "the activation %q is not supported", name)
		if functions[i] = f; limit > 0 && i%each < 2 {
			functions[i] = func(x value) value { return f(rdc.Clip(x, -limit, limit)) }
		}
	}
	return functions
}
