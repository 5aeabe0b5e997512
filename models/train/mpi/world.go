package mpi

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strconv"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc/strided"
)

// World is this process's place among all that were started together. It
// implements models.Ranks. Use it from one goroutine at a time.
type World struct {
	rank, size, threads int
	link                link // nil for a process on its own
	closed              bool
}

// link is what a World asks of the MPI library.
type link interface {
	sum(values []byte, dtype tensor.Dtype) error
	broadcast(content []byte, from int) ([]byte, error)
	close() error
}

// ErrNotBuilt is what [Join] returns to one of several ranks in a build without MPI.
var ErrNotBuilt = errors.New("this program was built without MPI: build it with go build -tags mpi")

// Join waits for all the ranks. Call it once. A process that was not started as
// one of several is a world by itself, and does not start MPI.
func Join() (*World, error) {
	rank, size := Launched()
	if size == 1 {
		return &World{size: 1, threads: runtime.GOMAXPROCS(0)}, nil
	}
	w, err := connect()
	if err == nil && (w.rank != rank || w.size != size) {
		// Otherwise each process would train alone, and save over the others.
		_ = w.Close()
		return nil, fmt.Errorf("%d processes were started, but Open MPI sees %d: start them with its own mpirun", size, w.size)
	}
	return w, err
}

// Launched reads this process's rank and the number of ranks from the environment.
// It lets one process speak for all when [Join] fails.
func Launched() (rank, size int) {
	variables := [][2]string{{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"}, {"PMI_RANK", "PMI_SIZE"}, {"PMIX_RANK", "SLURM_STEP_NUM_TASKS"}}
	for _, names := range variables {
		rank, noRank := strconv.Atoi(os.Getenv(names[0]))
		size, noSize := strconv.Atoi(os.Getenv(names[1]))
		if cmp.Or(noRank, noSize) == nil && rank >= 0 && rank < size {
			return rank, size
		}
	}
	return 0, 1
}

// Rank is this process's number, from 0.
func (w *World) Rank() int { return w.rank }

// Size is the number of processes.
func (w *World) Size() int { return w.size }

// Threads is this process's share of the cores that it may run on, given the
// other ranks that may run on them too. It is at least 1.
func (w *World) Threads() int { return w.threads }

var errClosed = errors.New("the MPI world is closed")

// Sum replaces the elements of a contiguous float32 or float64 tensor by their
// sums over all ranks. It allocates nothing.
func (w *World) Sum(values *tensor.Dense) error {
	elements, err := strided.Of(values)
	switch {
	case w.closed:
		return errClosed
	case err != nil || !elements.Contiguous() || values.Dtype() != tensor.Float32 && values.Dtype() != tensor.Float64:
		return errors.New("only a contiguous tensor of float32 or float64 can be summed over ranks")
	case w.link == nil:
		return nil
	}
	return w.link.sum(elements.Bytes(), values.Dtype())
}

// Broadcast returns the content that the rank numbered from has passed.
func (w *World) Broadcast(content []byte, from int) ([]byte, error) {
	switch {
	case w.closed:
		return nil, errClosed
	case from < 0 || from >= w.size:
		return nil, fmt.Errorf("there is no rank %d among %d", from, w.size)
	case w.link == nil:
		return content, nil
	}
	return w.link.broadcast(content, from)
}

// Close waits for all the ranks to close. If a process ends without it, mpirun
// takes that for a failure and ends the others.
func (w *World) Close() error {
	wasOpen := !w.closed
	w.closed = true
	if !wasOpen || w.link == nil {
		return nil
	}
	return w.link.close()
}
