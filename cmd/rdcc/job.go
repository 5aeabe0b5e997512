package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/train"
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
	j.world, err = mpi.Join()
	if errors.Is(err, mpi.ErrNotBuilt) {
		err = fmt.Errorf("this rdcc was built without MPI, so it cannot train on %d ranks: install Open MPI (on Debian, "+
			"openmpi-bin, libopenmpi-dev and pkg-config), and in a clone run: go build -tags mpi ./cmd/rdcc", size)
	}
	return err
}

func (j *job) leads() bool { return j.rank == 0 }

// ranks returns nil for a process on its own.
func (j *job) ranks() models.Ranks {
	if j.world == nil {
		return nil
	}
	return j.world
}

func (j *job) size() int {
	if j.world == nil {
		return 1
	}
	return j.world.Size()
}

// agree returns this rank's error, or else the first that another has. It comes
// before every exchange and at the end, so a rank that gives up is always heard.
func (j *job) agree(own error) error {
	if j.failure == nil {
		j.failure = train.Agree(j.ranks(), own)
	}
	if own != nil || j.failure == nil {
		return own
	}
	return failure{j.failure}
}

// share returns what a function gives on rank 0, the only one to call it.
func (j *job) share(produce func() ([]byte, error)) (content []byte, err error) {
	if j.leads() {
		content, err = produce()
	}
	if err := j.agree(err); err != nil || j.world == nil {
		return content, err
	}
	return j.world.Broadcast(content, 0)
}

// close comes after all printing. By then a failure has no one left to tell.
func (j *job) close() {
	if j.world != nil {
		_ = j.world.Close()
	}
}
