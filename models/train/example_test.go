package train_test

import (
	"fmt"
	"log"
	"os"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// Define, train, save, load and predict.
func Example() {
	dir, err := os.MkdirTemp("", "digits")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()

	digits, err := data.Load("", data.Options{Holdout: 0.2}) // or a path
	check(err)
	net := models.Sequential(models.Dense(64), models.ReLU(), models.Dense(10))
	result, err := train.Fit(net, digits, train.Options{Epochs: 10, Optimizer: models.Adam{Rate: 0.01}, Dir: dir})
	check(err)
	fmt.Println(result.Final.Test.Accuracy > 0.95)

	run, err := train.Load(dir, net, models.Options{})
	check(err)
	predictions, err := run.Predict(digits.Test.X)
	check(err)
	fmt.Println(predictions[0].Text == digits.Encoding.Label(int(digits.Test.Y.Int32s()[0])))
	// Output:
	// true
	// true
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
