package examples_test

import (
	"bytes"
	"fmt"
	"log"
	"os"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// Define, train, save, load and predict.
func Example() {
	dir, err := os.MkdirTemp("", "digits")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()

	digits, err := data.Load("", data.Options{Holdout: 0.2}) // "" is the embedded digits
	check(err)
	net := models.Sequential(models.Dense(64), models.ReLU(), models.Dense(10))

	options := train.Options{Epochs: 10, Optimizer: models.Adam{Rate: 0.01}, Dir: dir}
	result, err := train.Fit(net, digits, options) // saves dir/model.safetensors
	check(err)
	fmt.Println(result.Final.Test.Accuracy > 0.95)

	run, err := train.Load(dir, net, models.Options{})
	check(err)
	predictions, err := run.Predict(digits.Test.X)
	check(err)
	fmt.Println(len(predictions) == digits.Test.X.Shape()[0])
	// Output:
	// true
	// true
}

// A training loop of your own, with a schedule, clipping and a loss of your own.
func Example_loop() {
	x := must(models.Tensor([]float32{0, 1, 2, 3}, 4, 1))
	y := must(models.Tensor([]float32{1, 3, 5, 7}, 4, 1))

	loss := func(output, target rdc.Value) rdc.Value {
		return rdc.Mean(rdc.Log(rdc.Cosh(rdc.Sub(output, target))))
	}
	optimizer := models.Clipped{
		Optimizer: models.Adam{Rate: 0.1, Schedule: models.WarmUp(20, models.Cosine(480, 0))},
		Norm:      1,
	}

	model, err := models.New(models.Dense(1), rdc.F32.Of(1), models.Options{Seed: 1})
	check(err)
	trainer, err := models.NewTrainer(model, loss, optimizer)
	check(err)
	for range 500 {
		_, err := trainer.Step(x, y) // returns the batch's loss
		check(err)
	}
	output, err := model.Predict(x)
	check(err)
	fmt.Printf("%.2f\n", output.Float32s())

	var file bytes.Buffer
	check(model.Save(&file))
	loaded := must(models.Load(&file, nil, models.Options{})) // nil: predict from the stored diagram
	fmt.Printf("%.2f\n", must(loaded.Predict(x)).Float32s())
	// Output:
	// [1.00 3.00 5.00 7.00]
	// [1.00 3.00 5.00 7.00]
}
