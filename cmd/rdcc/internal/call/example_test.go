package call_test

import (
	"fmt"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/call"
	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/rdc"
)

func ExampleFunction_Bind() {
	model, _ := models.New(models.Dense(1, models.NoBias(), models.Init(models.Constant(2))), rdc.F32.Of(2), models.Options{})
	x, _ := npy.New([]float64{3, 4}, 1, 2)
	y, _ := npy.New([]int64{10}, 1, 1)
	bound, _ := call.Native(model).Bind(call.Arrays{"x": x}, call.Arrays{"y": y}, lower.Options{})
	results, _ := bound.Results()
	for _, name := range []string{"y", "grad.x", "grad.weight"} {
		values, _ := npy.Values[float32](results[name])
		fmt.Println(name, values)
	}
	// Output:
	// y [14]
	// grad.x [20 20]
	// grad.weight [30 40]
}
