package zoo_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/zoo"
)

func ExampleFind() {
	entry, err := zoo.Find("mlp")
	if err != nil {
		log.Fatal(err)
	}
	model, err := models.New(entry.Network(entry.Outputs), entry.Input, models.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Input(), model.Output(), model.ParameterCount())
	// Output: f32[28,28] f32[10] 235146
}
