package examples_test

import (
	"fmt"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// A small transformer, and a mistake.
func Example_layers() {
	block := models.Sequential(
		models.Residual(models.LayerNorm(), models.Attention(4, models.Causal())),
		models.Residual(models.LayerNorm(), models.Dense(128), models.GELU(), models.Dense(32), models.Dropout(0.1)),
	)
	net := models.Sequential(models.Embedding(96, 32), models.Positions(), models.Repeat(2, block), models.Dense(96))
	model, err := models.New(net, rdc.I32.Of(16), models.Options{Seed: 1}) // one example is 16 tokens
	check(err)
	fmt.Println(model.Output(), model.ParameterCount())

	_, err = models.New(models.Sequential(models.Dense(30), block), rdc.F32.Of(16, 8), models.Options{})
	fmt.Println(err)
	// Output:
	// f32[16,96] 32160
	// layer 1.0.1: attention: 30 features do not divide into 4 heads
}

// A layer of your own is a function.
func Example_ownLayer() {
	gated := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		width := x.Dim(-1)
		gate := rdc.Sigmoid(s.Call("gate", models.Dense(width), x))
		return rdc.Mul(rdc.Mul(x, gate), s.Param("gain", models.Constant(1), width))
	})
	model, err := models.New(models.Sequential(gated, models.Dense(2)), rdc.F32.Of(8), models.Options{})
	check(err)
	for _, v := range model.Variables() {
		fmt.Println(v.Name, v.Type)
	}
	// Output:
	// 0.gate.weight f32[8,8]
	// 0.gate.bias f32[8]
	// 0.gain f32[8]
	// 1.weight f32[8,2]
	// 1.bias f32[2]
}
