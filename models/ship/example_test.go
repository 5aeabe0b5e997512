package ship_test

import (
	"fmt"
	"log"
	"os"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/ship"
	"github.com/rdcc/rdcc/models/train"
)

func ExampleC() {
	digits, err := data.Load("", data.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := train.Fit(models.Sequential(models.Flatten(), models.Dense(10)), digits, train.Options{Epochs: 1})
	if err != nil {
		log.Fatal(err)
	}
	dir, _ := os.MkdirTemp("", "digits")
	defer func() { _ = os.RemoveAll(dir) }()

	fmt.Println(ship.C(result.Run, dir, ship.Options{Name: "digits"}))
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		fmt.Println(file.Name())
	}
	// Output:
	// <nil>
	// digits.c
	// digits.h
	// digits_data.c
	// digits_data.h
}
