package weights_test

import (
	"fmt"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/weights"
	"github.com/rdcc/rdcc/rdc"
)

func ExampleFile_Into() {
	// The file is from nn.Sequential(nn.Linear(4, 4), nn.Tanh(), nn.Linear(4, 4)).
	file, _ := weights.Read("testdata/mlp.safetensors")
	for _, last := range []models.Layer{models.Dense(4), models.Dense(2, models.NoBias())} {
		model, _ := models.New(models.Sequential(models.Flatten(), models.Dense(4), models.Tanh(), last), rdc.F32.Of(2, 2), models.Options{})
		fmt.Println(file.Into(model))
	}
	// Output:
	// <nil>
	// testdata/mlp.safetensors does not fit the model: unexpected "2.bias"; misshapen "2.weight" (as "3.weight") is [4 4], not [2 4]
}
