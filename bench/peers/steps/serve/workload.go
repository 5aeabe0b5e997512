package serve

import (
	"math/rand/v2"
	"runtime/debug"
)

// A Perceptron is the batch size and the layers' widths of a dense workload.
type Perceptron struct {
	Batch  int
	Widths []int
}

// Perceptrons are the standard dense workloads.
var Perceptrons = map[string]Perceptron{
	"tiny": {32, []int{64, 32, 10}},
	"mlp":  {128, []int{784, 256, 128, 10}},
	"wide": {256, []int{1024, 1024, 1024, 10}},
}

var random = rand.New(rand.NewPCG(0, 0))

// Normal draws the elements of a tensor from a normal distribution.
func Normal(mean, deviation float64, shape ...int) []float32 {
	size := 1
	for _, length := range shape {
		size *= length
	}
	values := make([]float32, size)
	for i := range values {
		values[i] = float32(mean + deviation*random.NormFloat64())
	}
	return values
}

// OneHot draws a class for each row.
func OneHot(rows, classes int) []float32 {
	values := make([]float32, rows*classes)
	for row := range rows {
		values[row*classes+random.IntN(classes)] = 1
	}
	return values
}

// Version is that of a module which the running program was built with.
func Version(module string) string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, dependency := range build.Deps {
			if dependency.Path == module {
				return dependency.Version
			}
		}
	}
	return ""
}
