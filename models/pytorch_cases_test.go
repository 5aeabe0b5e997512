package models_test

import (
	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
)

// pyTorchCase is twenty steps if it has an optimiser, and otherwise one gradient.
// Each has a twin of the same name in bench/peers/oracle/oracle_cases.py.
type pyTorchCase struct {
	network   m.Layer
	loss      m.Loss
	optimizer m.Optimizer
}

func pyTorchCases() map[string]pyTorchCase {
	cases := map[string]pyTorchCase{}
	for name, layer := range comparedLayers {
		cases[name] = pyTorchCase{layer, projection, nil}
	}
	for name, activation := range comparedActivations {
		cases[name] = pyTorchCase{m.Sequential(m.Dense(4), activation), projection, nil}
	}
	for name, loss := range comparedLosses {
		cases[name] = pyTorchCase{m.Dense(3), loss, nil}
	}
	for name, optimizer := range comparedOptimizers {
		cases[name] = pyTorchCase{m.Sequential(m.Dense(5), m.Tanh(), m.Dense(3)), m.CrossEntropy, optimizer}
	}
	normed := m.Sequential(m.Conv(3, 2, m.NoBias()), m.BatchNorm(), m.Tanh(), m.Flatten(), m.BatchNorm(m.Momentum(0.3)))
	cases["running statistics"] = pyTorchCase{normed, m.SquaredError, m.SGD{Rate: 0.1}}
	for name, outputs := range map[string]int{"cnn": 10, "gru": 10, "gpt": 96} {
		cases["zoo "+name] = pyTorchCase{fromZoo(name, outputs), m.CrossEntropy, nil}
	}
	return cases
}

func fromZoo(name string, outputs int) m.Func {
	return func(s *m.Scope, x rdc.Value) rdc.Value {
		entry, err := zoo.Find(name)
		if err != nil {
			return s.Fail(err)
		}
		return s.Call("", entry.Network(outputs), x)
	}
}

// projection makes the target the output's cotangent.
func projection(output, target rdc.Value) rdc.Value {
	return rdc.Sum(rdc.Mul(output, rdc.Cast(target, output.DType())))
}

var comparedLayers = map[string]m.Layer{
	"dense":                 m.Dense(4),
	"dense on a sequence":   m.Dense(4, m.NoBias()),
	"conv 1":                m.Conv(3, 2, m.Stride(2), m.Padding(1)),
	"conv 2":                m.Conv(6, 0, m.Size(3, 2), m.Stride(2, 1), m.Padding(1, 2), m.Dilation(1, 2), m.Groups(2)),
	"conv 3":                m.Conv(3, 2, m.Padding(1), m.NoBias()),
	"conv transpose 1":      m.ConvTranspose(2, 3, m.Dilation(2)),
	"conv transpose 2":      m.ConvTranspose(6, 3, m.Stride(2), m.Padding(1), m.OutputPadding(1), m.Groups(2)),
	"conv transpose 3":      m.ConvTranspose(3, 2, m.Stride(2)),
	"max pool":              m.MaxPool(2),
	"max pool, overlapping": m.MaxPool(3, m.Stride(2), m.Padding(1), m.Dilation(1, 2)),
	"avg pool":              m.AvgPool(3, m.Stride(2), m.Padding(1)),
	"global avg pool":       m.GlobalAvgPool(),
	"embedding":             m.Embedding(7, 4),
	"positions":             m.Positions(),
	"layer norm":            m.LayerNorm(),
	"rms norm":              m.RMSNorm(m.Epsilon(0.01)),
	"group norm":            m.GroupNorm(2),
	"batch norm of rows":    m.BatchNorm(),
	"batch norm of images":  m.BatchNorm(m.Epsilon(0.1)),
	"attention":             m.Attention(2),
	"causal attention":      m.Attention(3, m.Causal()),
	"padded attention": m.Func(func(s *m.Scope, x rdc.Value) rdc.Value {
		present := rdc.Less(s.Builder().Iota(rdc.I32.Of(x.Dim(1))), 3)
		return s.Call("", m.Attention(2, m.Causal()), x, rdc.Broadcast(present, x.Dim(0), x.Dim(1)))
	}),
	"cross attention": m.Func(func(s *m.Scope, x rdc.Value) rdc.Value {
		return s.Call("", m.Attention(2), rdc.Split(x, 1, 2, 3)...)
	}),
	"rnn":                m.RNN(4),
	"gru":                m.GRU(4),
	"lstm":               m.LSTM(4),
	"bidirectional lstm": m.Sequential(m.Branch(m.LSTM(4), m.LSTM(4, m.Backward())), m.Concat(-1)),
	"residual":           m.Residual(m.Dense(6), m.Tanh()),
	"shared":             m.Sequential(m.Shared("tied", m.Dense(6)), m.Tanh(), m.Shared("tied", m.Dense(6))),
	"frozen":             m.Sequential(m.Dense(6), m.Frozen(m.Dense(4, m.Init(m.Constant(0.25))))),
}

var comparedActivations = map[string]m.Layer{
	"relu": m.ReLU(), "leaky relu": m.LeakyReLU(0.1), "elu": m.ELU(0.5), "gelu": m.GELU(), "silu": m.SiLU(),
	"sigmoid": m.Sigmoid(), "softplus": m.Softplus(), "softmax": m.Softmax(), "log softmax": m.LogSoftmax(),
}

var comparedLosses = map[string]m.Loss{
	"cross-entropy":               m.CrossEntropy,
	"class weights":               m.WeightedCrossEntropy([]float64{0.5, 2, 1}, 0),
	"smoothing":                   m.WeightedCrossEntropy(nil, 0.1),
	"class weights and smoothing": m.WeightedCrossEntropy([]float64{0.5, 2, 1}, 0.2),
	"binary cross-entropy":        func(logits, y rdc.Value) rdc.Value { return m.BinaryCrossEntropy(logits, rdc.Abs(y)) },
	"squared error":               m.SquaredError,
	"absolute error":              m.AbsoluteError,
	"huber":                       m.Huber(0.7),
}

var comparedOptimizers = map[string]m.Optimizer{
	"sgd":            m.SGD{},
	"momentum":       m.SGD{Rate: 0.1, Momentum: 0.9, WeightDecay: 0.01},
	"nesterov":       m.SGD{Rate: 0.1, Momentum: 0.8, Nesterov: true},
	"adam":           m.Adam{},
	"adam, tuned":    m.Adam{Rate: 0.05, Betas: [2]float64{0.8, 0.9}, Epsilon: 1e-3, WeightDecay: 0.1},
	"adamw":          m.AdamW{Rate: 0.05},
	"rmsprop":        m.RMSProp{},
	"rmsprop, tuned": m.RMSProp{Rate: 0.01, Alpha: 0.9, Epsilon: 1e-3, Momentum: 0.5, WeightDecay: 0.1},
	"clipped norm":   m.Clipped{Optimizer: m.SGD{Rate: 0.1}, Norm: 0.6},
	"clipped twice":  m.Clipped{Optimizer: m.Adam{}, Value: 0.1, Norm: 0.4},
	"cosine":         m.SGD{Rate: 0.1, Schedule: m.Cosine(20, 0.1)},
	"step decay":     m.RMSProp{Rate: 0.01, Schedule: m.StepDecay(6, 0.5)},
	"warm-up":        m.AdamW{Rate: 0.05, WeightDecay: 0.2, Schedule: m.WarmUp(5, m.Cosine(15, 0))},
}
