package report_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/rdcc/rdcc/models/report"
)

func ExampleWrite() {
	dir, err := os.MkdirTemp("", "run")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	err = report.Write(dir, report.Report{
		Title:   "Cats and dogs",
		History: []report.Epoch{{Epoch: 1, Step: 50, TrainLoss: 0.6, Seconds: 1}, {Epoch: 2, Step: 100, TrainLoss: 0.2, Seconds: 2}},
		Classes: []string{"cat", "dog"},
		Actual:  []float64{0, 0, 1}, Predicted: []float64{0, 1, 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	metrics, err := os.ReadFile(filepath.Join(dir, report.MetricsFile))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(metrics))
	// Output:
	// epoch,steps,train_loss,seconds
	// 1,50,0.6,1.000
	// 2,100,0.2,2.000
}
