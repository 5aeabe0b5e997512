package mpi_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/train/mpi"
)

// Built with -tags mpi and started by mpirun, this divides each batch among the ranks.
func ExampleJoin() {
	world, err := mpi.Join()
	if err != nil {
		log.Fatal(err)
	}
	digits, err := data.Load("", data.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := train.Fit(models.Dense(10), digits, train.Options{Steps: 20, Ranks: world, Threads: world.Threads()})
	if err != nil {
		log.Fatal(err)
	}
	if world.Rank() == 0 {
		fmt.Println(result.Final.Step, "steps on", world.Size(), "rank")
	}
	if err := world.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: 20 steps on 1 rank
}
