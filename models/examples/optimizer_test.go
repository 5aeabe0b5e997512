package examples_test

import (
	"fmt"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

type adagrad struct{ rate float64 }

func (o adagrad) Update(s *models.Scope, _ rdc.Value, parameters []models.Parameter) (next []rdc.Value) {
	for _, p := range parameters {
		total := rdc.Add(s.State(p.Name, models.Constant(1e-10), p.Value.Type()), rdc.Square(p.Gradient))
		s.Assign(p.Name, total)
		next = append(next, rdc.Sub(p.Value, rdc.Mul(o.rate, rdc.Div(p.Gradient, rdc.Sqrt(total)))))
	}
	return next
}

// An optimiser of your own.
func Example_optimizer() {
	x := tensor.New(tensor.WithShape(1, 1), tensor.WithBacking([]float32{1}))
	net := models.Dense(1, models.NoBias(), models.Init(models.Constant(0)))
	model, err := models.New(net, rdc.F32.Of(1), models.Options{})
	check(err)
	trainer, err := models.NewTrainer(model, models.AbsoluteError, adagrad{rate: 0.1})
	check(err)
	for range 3 {
		loss, err := trainer.Step(x, x)
		check(err)
		fmt.Printf("%.4f\n", loss)
	}
	// Output:
	// 1.0000
	// 0.9000
	// 0.8293
}
