package models_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower"
	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

var recurrentLayers = map[string]func(int, ...m.Option) m.Layer{"rnn": m.RNN, "gru": m.GRU, "lstm": m.LSTM}

// trained returns the outputs of a network on two rows of five positions, after a step of training.
func trained(t *testing.T, network m.Func) []float64 {
	model := newModel(t, network, rdc.F64.Of(5, 2), m.Options{Seed: 1})
	values := make([]float64, 2*5*2)
	for i := range values {
		values[i] = math.Sin(float64(i))
	}
	x := dense(values, 2, 5, 2)
	sum := func(output, _ rdc.Value) rdc.Value { return rdc.Sum(rdc.Sin(output)) }
	step(t, newTrainer(t, model, sum, m.SGD{Rate: 0.1}), x, x)
	return predict(t, model, x)
}

func TestARecurrentLayerGoesOnFromItsLastState(t *testing.T) {
	for name, construct := range recurrentLayers {
		layer := construct(3, m.LastState())
		whole := trained(t, func(s *m.Scope, x rdc.Value) rdc.Value { return s.CallMany("r", layer, x)[0] })
		inTwoParts := trained(t, func(s *m.Scope, x rdc.Value) rdc.Value {
			parts := rdc.Split(x, 1, 2, 3)
			first := s.CallMany("r", layer, parts[0])
			second := s.CallMany("r", layer, append(parts[1:], first[1:]...)...)
			return rdc.Concat(1, first[0], second[0])
		})
		assert.InDeltaSlice(t, whole, inTwoParts, 1e-14, name)
	}
}

func TestARowEndsAtItsLength(t *testing.T) {
	lengths := []int64{2, 5}
	// The last state follows the outputs, as a further position.
	joined := func(results []rdc.Value) rdc.Value {
		return rdc.Concat(1, results[0], rdc.Unsqueeze(results[len(results)-1], 1))
	}
	for name, construct := range recurrentLayers {
		for _, options := range [][]m.Option{{m.LastState()}, {m.LastState(), m.Backward()}} {
			layer := construct(3, options...)
			rowByRow := trained(t, func(s *m.Scope, x rdc.Value) rdc.Value {
				var rows []rdc.Value
				for i := range x.Dim(0) {
					length := int(lengths[i%2])
					results := s.CallMany("r", layer, rdc.Slice(rdc.Slice(x, 0, i, i+1), 1, 0, length))
					results[0] = rdc.Pad(results[0], 1, 0, 5-length, 0)
					rows = append(rows, joined(results))
				}
				return rdc.Concat(0, rows...)
			})
			padded := trained(t, func(s *m.Scope, x rdc.Value) rdc.Value {
				b := x.Builder()
				n := rdc.Gather(b.ConstArray(rdc.Array{Type: rdc.I64.Of(2), Ints: lengths}), rdc.Rem(b.Iota(rdc.I64.Of(x.Dim(0))), 2), 0)
				isWithin := rdc.Less(b.Iota(rdc.I64.Of(5, 1)), rdc.Reshape(n, -1, 1, 1))
				return joined(s.CallMany("r", layer, rdc.Select(isWithin, x, math.NaN()), n))
			})
			assert.InDeltaSlice(t, rowByRow, padded, 1e-14, name)
		}
	}
}

func TestARecurrentLayerChecksItsInputs(t *testing.T) {
	for message, further := range map[string]rdc.Type{
		"its first state has 2 values, not 1": rdc.F32.Of(2, 3),
		"not one for each row":                rdc.I32.Of(2, 1),
	} {
		_, err := m.New(m.Func(func(s *m.Scope, x rdc.Value) rdc.Value {
			return s.Call("", m.LSTM(3), x, x.Builder().Full(further, 0))
		}), rdc.F32.Of(5, 2), m.Options{})
		require.ErrorContains(t, err, message)
	}
}

// gradientOfLSTM returns the program for the gradient of a recurrent model on so many positions.
func gradientOfLSTM(t testing.TB, positions int) *runtime.Program {
	model, err := m.New(m.Sequential(m.LSTM(32), m.Last(), m.Dense(2)), rdc.F32.Of(positions, 8), m.Options{})
	require.NoError(t, err)
	objective, _, err := model.Objective(m.SquaredError, dense(make([]float32, 2*positions*8), 2, positions, 8), dense(make([]float32, 4), 2, 2))
	require.NoError(t, err)
	gradient, err := rdc.Gradient(objective)
	require.NoError(t, err)
	program, err := lower.Compile(gradient, lower.Options{})
	require.NoError(t, err)
	return program
}

func TestARecurrentProgramDoesNotGrowWithItsLength(t *testing.T) {
	assert.Len(t, gradientOfLSTM(t, 2000).Code().Steps, len(gradientOfLSTM(t, 20).Code().Steps))
}

func BenchmarkCompileLongRecurrence(b *testing.B) {
	for b.Loop() {
		gradientOfLSTM(b, 2000)
	}
}
