package main

import "github.com/rdcc/rdcc/rdc"

// ADBench's LSTM, whose weight matrices are diagonal. It predicts each vector of
// a sequence from those before, and the objective is the mean cross-entropy.

type lstmInput struct {
	Main     array `json:"main_params"`  // for each layer, a row of weights and a row of biases
	Extra    array `json:"extra_params"` // the input's scale, the output's scale, the output's bias
	State    array // for each layer, the first hidden state and the first cell
	Sequence array
}

// lstmLoss's first two inputs are the parameters.
func lstmLoss(b *builder, in lstmInput) rdc.Value {
	params, extra := b.floats("main_params", in.Main), b.floats("extra_params", in.Extra)
	state, sequence := b.floats("state", in.State), b.floats("sequence", in.Sequence)
	length := sequence.Dim(0)

	x := rdc.Mul(rdc.Slice(sequence, 0, 0, length-1), row(extra, 0))
	for i := 0; i < params.Dim(0); i += 2 {
		x = lstmLayer(x, row(params, i), row(params, i+1), row(state, i), row(state, i+1))
	}
	scores := rdc.Add(rdc.Mul(x, row(extra, 1)), row(extra, 2))

	// The 2 is part of ADBench's definition.
	logTotals := rdc.Log(rdc.Add(rdc.Sum(rdc.Exp(scores), 1), 2))
	logProbabilities := rdc.Sub(scores, rdc.Unsqueeze(logTotals, 1))
	return rdc.Neg(rdc.Mean(rdc.Mul(rdc.Slice(sequence, 0, 1, length), logProbabilities)))
}

func row(matrix rdc.Value, i int) rdc.Value { return rdc.Index(matrix, 0, i) }

// lstmLayer returns the hidden state after each row of x.
func lstmLayer(x, weights, biases, hidden, cell rdc.Value) rdc.Value {
	const forgetGate, inputGate, outputGate, candidate = 0, 1, 2, 3
	weights, biases = rdc.Reshape(weights, 4, -1), rdc.Reshape(biases, 4, -1)
	affine := func(gate int, v rdc.Value) rdc.Value {
		return rdc.Add(rdc.Mul(v, row(weights, gate)), row(biases, gate))
	}
	// Two of the gates read the input alone, so they are computed for all positions at once.
	gates := list(rdc.Sigmoid(affine(forgetGate, x)), rdc.Sigmoid(affine(outputGate, x)))
	_, states := rdc.Scan(list(hidden, cell), gates, func(state, gates []rdc.Value) (next, y []rdc.Value) {
		hidden, cell := state[0], state[1]
		forget, output := gates[0], gates[1]
		update := rdc.Mul(rdc.Sigmoid(affine(inputGate, hidden)), rdc.Tanh(affine(candidate, hidden)))
		cell = rdc.Add(rdc.Mul(forget, cell), update)
		hidden = rdc.Mul(output, rdc.Tanh(cell))
		return list(hidden, cell), list(hidden)
	})
	return states[0]
}

func lstmObjective(b *builder, in lstmInput) result {
	return single(lstmLoss(b, in))
}

func lstmJacobian(b *builder, in lstmInput) result {
	gradients := b.gradients(lstmLoss(b, in), 0, 1)
	return single(flatten(gradients[0], gradients[1]))
}
