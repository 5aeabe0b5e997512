package bench_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/bench"
)

func ExampleStep() {
	for _, workload := range bench.Workloads()[:2] {
		result, err := bench.Step(workload, 1, 0)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Workload, result.Parameters, result.AllocsPerStep)
	}
	// Output:
	// tiny 2410 0
	// mlp 235146 0
}
