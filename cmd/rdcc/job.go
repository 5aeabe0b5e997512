package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models/train/mpi"
)

// job is the processes that run one train command: several under mpirun, and
// otherwise just this one. Only rank 0 prints, and only its exit code is not 0,
// since mpirun would end it at another's failure before it could say why.
type job struct {
	rank    int
	world   *mpi.World // nil if the process is on its own
	failure error      // which every rank knows of
}

// join leaves any other command to run once in each process.
func (j *job) join(root *cobra.Command, args []string) (err error) {
	rank, size := mpi.Launched()
	// Flags may come before the command's name.
	if command, _, _ := root.Find(args); size == 1 || command.Name() != "train" {
		return nil
	}
	j.rank = rank
	if j.world, err = mpi.Join(); errors.Is(err, mpi.ErrNotBuilt) {
		err = fmt.Errorf("this rdcc was built without MPI, so it cannot train on %d ranks: install Open MPI (on Debian, "+
			"openmpi-bin, libopenmpi-dev and pkg-config), and in a clone run: go build -tags mpi ./cmd/rdcc", size)
	}
	return err
}

func (j *job) leads() bool { return j.rank == 0 }

func (j *job) size() int {
	if j.world == nil {
		return 1
	}
	return j.world.Size()
}

// agree returns this rank's error, or else the first that another has. It comes
// before every exchange and at the end, so a rank that gives up is always heard.
func (j *job) agree(own error) error {
	var text []byte
	if own != nil {
		text = fmt.Appendf(nil, "rank %d: %v", j.rank, own)
	}
	for rank := 0; j.world != nil && j.failure == nil && rank < j.size(); rank++ {
		var heard []byte
		if heard, j.failure = j.world.Broadcast(text, rank); j.failure == nil && len(heard) > 0 {
			j.failure = failure{errors.New(string(heard))}
		}
	}
	if own != nil {
		return own
	}
	return j.failure
}

// share returns what a function gives on rank 0, the only one to call it.
func (j *job) share(produce func() ([]byte, error)) (content []byte, err error) {
	if j.leads() {
		content, err = produce()
	}
	if err := j.agree(err); err != nil {
		return nil, err
	}
	return j.world.Broadcast(content, 0)
}

// close comes after all printing. By then a failure has no one left to tell.
func (j *job) close() {
	if j.world != nil {
		_ = j.world.Close()
	}
}
