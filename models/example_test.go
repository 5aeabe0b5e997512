package models_test

import (
	"fmt"
	"log"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// A training loop of your own: learn exclusive or.
func ExampleTrainer() {
	x := tensor.New(tensor.WithShape(4, 2), tensor.WithBacking([]float32{0, 0, 0, 1, 1, 0, 1, 1}))
	y := tensor.New(tensor.WithShape(4), tensor.WithBacking([]int32{0, 1, 1, 0}))

	net := models.Sequential(models.Dense(8), models.Tanh(), models.Dense(2))
	model, err := models.New(net, rdc.F32.Of(2), models.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	trainer, err := models.NewTrainer(model, models.CrossEntropy, models.Adam{Rate: 0.05})
	if err != nil {
		log.Fatal(err)
	}
	for range 200 {
		if _, err := trainer.Step(x, y); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(model.Evaluate(x, y, models.Accuracy))
	// Output: [1] <nil>
}

// A layer of your own is a function. It reads its sizes from its input.
func ExampleFunc() {
	residual := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		branch := rdc.ReLU(s.Call("dense", models.Dense(x.Dim(-1)), x))
		return rdc.Add(x, rdc.Mul(s.Param("gain", models.Constant(0.1)), branch))
	})
	model, err := models.New(models.Sequential(residual, models.Dense(2)), rdc.F32.Of(16), models.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range model.Variables() {
		fmt.Println(v.Name, v.Type)
	}
	// Output:
	// 0.dense.weight f32[16,16]
	// 0.dense.bias f32[16]
	// 0.gain f32[]
	// 1.weight f32[16,2]
	// 1.bias f32[2]
}
