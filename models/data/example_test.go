package data_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/models/data"
)

func ExampleLoad() {
	digits, err := data.Load("", data.Options{Holdout: 0.2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(digits.Train.X.Shape(), digits.Test.X.Shape())
	fmt.Println(digits.Encoding.Target.Name, digits.Encoding.Classes)
	// Output:
	// (1438, 64) (359, 64)
	// digit [0 1 2 3 4 5 6 7 8 9]
}
