package zoo_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/zoo"
)

func ExampleFind() {
	program, err := zoo.Find("mlp")
	if err != nil {
		log.Fatal(err)
	}
	input, _ := program.Input()
	model, err := models.New(program.Network(program.Outputs()), input, models.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Input(), model.Output(), model.ParameterCount())
	// Output: f32[28,28] f32[10] 235146
}
