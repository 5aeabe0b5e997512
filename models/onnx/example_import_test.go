package onnx_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx"
)

func ExampleModel_Network() {
	m, err := onnx.Load("testdata/mlp-dynamo-dynamic.onnx")
	if err != nil {
		log.Fatal(err)
	}
	example, err := m.Example()
	if err != nil {
		log.Fatal(err)
	}
	model, err := models.New(m.Network(), example, models.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Inputs()[0], "to", model.Output())
	for _, v := range model.Variables() {
		fmt.Println(v.Name, v.Type)
	}
	// Output:
	// f32[batch,1,6,6] to f32[4]
	// 1.weight f32[7,36]
	// 1.bias f32[7]
	// 3.weight f32[4,7]
	// 3.bias f32[4]
}
