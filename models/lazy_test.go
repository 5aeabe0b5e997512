package models_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// twoLookups reads one table twice, so that its gradient is a sum of scatters.
func twoLookups(rows int, row ...int) m.Layer {
	return m.Sequential(m.Func(func(s *m.Scope, x rdc.Value) rdc.Value {
		table := s.Param("table", m.Normal(1), append([]int{rows}, row...)...)
		return rdc.Mul(rdc.Gather(table, x, 0), rdc.Gather(table, rdc.Div(x, 2), 0))
	}), m.Flatten(), m.Dense(1))
}

func TestAStepCostsOnlyTheRowsThatItGathers(t *testing.T) {
	const rows = 5000
	random := rand.New(rand.NewPCG(3, 4))
	for name, optimizer := range map[string]m.Optimizer{
		"sgd":           m.SGD{Rate: 0.1},
		"clipped sgd":   m.Clipped{Optimizer: m.SGD{Rate: 0.1}, Norm: 0.5},
		"lazy adam":     m.Lazy{Optimizer: m.Adam{Rate: 0.1, WeightDecay: 0.1}},
		"lazy adamw":    m.Clipped{Optimizer: m.Lazy{Optimizer: m.AdamW{Rate: 0.1}}, Norm: 0.5},
		"lazy momentum": m.Lazy{Optimizer: m.SGD{Rate: 0.1, Momentum: 0.9, Nesterov: true}},
	} {
		for _, row := range [][]int{{}, {2}, {2, 5}} {
			model := newModel(t, twoLookups(rows, row...), rdc.I32.Of(2), m.Options{Float64: true})
			trainer := newTrainer(t, model, m.SquaredError, optimizer)
			program, err := trainer.Program(3, rdc.F64.Of())
			require.NoError(t, err)
			assert.Less(t, program.Code().ArenaBytes, 4*rows, "%s, %v", name, row)
			for _, step := range program.Code().Steps {
				if loop := step.Fused(); loop != nil {
					require.Less(t, loop.Rows*loop.Cols, rows, "%s, %v", name, row)
				}
			}

			// The interpreter computes the same step on the whole table.
			d, err := trainer.Diagram(3, rdc.F64.Of())
			require.NoError(t, err)
			for range 2 {
				a, b := random.Int32N(rows), random.Int32N(rows)
				x, y := dense([]int32{a, b, a, 0, rows - 1, a ^ 1}, 3, 2), dense([]float64{1, -1, 2}, 3)
				variables := slices.Concat(model.Variables(), trainer.State(), []m.Variable{{Name: "x", Value: x}, {Name: "y", Value: y}})
				read := func(port rdc.Port) rdc.Array {
					array, err := rdc.ArrayOf(variables[slices.IndexFunc(variables, func(v m.Variable) bool { return v.Name == port.Name })].Value)
					require.NoError(t, err)
					return array
				}
				var inputs []rdc.Array
				for _, port := range d.Inputs() {
					inputs = append(inputs, read(port))
				}
				want, err := eval.Run(d, inputs...)
				require.NoError(t, err)
				step(t, trainer, x, y)
				for i, port := range d.Outputs()[1:] {
					near := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }
					require.True(t, slices.EqualFunc(want[1+i].Floats, read(port).Floats, near), "%s, %v: %s", name, row, port.Name)
				}
			}
		}
	}
}

func TestLazyAdamLeavesRowsThatAreNotGathered(t *testing.T) {
	sum := func(output, _ rdc.Value) rdc.Value { return rdc.Sum(output) }
	after := func(optimizer m.Optimizer, network m.Layer) []float64 {
		model := newModel(t, network, rdc.I32.Of(), m.Options{Float64: true})
		trainer := newTrainer(t, model, sum, optimizer)
		for _, row := range []int32{0, 1} {
			step(t, trainer, dense([]int32{row}, 1), dense([]int32{0}, 1))
		}
		return floats(t, model.Variables()[0].Value)
	}
	adam, table := m.Adam{Rate: 1, Epsilon: 1e-15}, m.Embedding(3, 1, m.Init(m.Constant(0)))
	// Row 1 has its first gradient at step 2, and the bias corrections are those of step 2.
	late := -(0.1 / (1 - 0.9*0.9)) / math.Sqrt(0.001/(1-0.999*0.999))
	assert.InDeltaSlice(t, []float64{-1, late, 0}, after(m.Lazy{Optimizer: adam}, table), 1e-9)
	assert.Less(t, after(adam, table)[0], -1.5, "dense Adam goes on with row 0's momentum")

	// A parameter that is also read whole is no table.
	tied := m.Func(func(s *m.Scope, x rdc.Value) rdc.Value {
		weight := s.Param("weight", m.Constant(0), 3, 1)
		return rdc.Add(rdc.Gather(weight, x, 0), rdc.Mul(rdc.Sum(weight), 0))
	})
	assert.Equal(t, after(adam, tied), after(m.Lazy{Optimizer: adam}, tied))
}
