//go:build mpi

package mpi

/*
#cgo pkg-config: ompi-c
#cgo noescape sum
#cgo nocallback sum

#define _GNU_SOURCE
#include <mpi.h>
#include <sched.h>
#include <signal.h>

// start undoes the signal handlers that MPI's libraries install, since Go needs
// its own to turn a fault into a panic, and to deliver SIGTERM.
static int start(int *threading, int *rank, int *size) {
	static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGHUP, SIGINT, SIGTERM};
	enum { count = sizeof signals / sizeof *signals };
	struct sigaction handlers[count];
	for (int i = 0; i < count; i++) sigaction(signals[i], NULL, &handlers[i]);
	int status = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, threading);
	for (int i = 0; i < count; i++) sigaction(signals[i], &handlers[i], NULL);

	if (!status) status = MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
	if (!status) status = MPI_Comm_rank(MPI_COMM_WORLD, rank);
	if (!status) status = MPI_Comm_size(MPI_COMM_WORLD, size);
	return status;
}

// share_cores divides each core evenly among the ranks of this machine that may
// run on it, and says what fraction of its own cores that leaves this rank.
static int share_cores(double *fraction) {
	enum { most = 1024 };
	int own[most] = {1}, users[most];
#ifdef __linux__
	cpu_set_t allowed;
	if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
		for (int core = 0; core < most; core++) own[core] = CPU_ISSET(core, &allowed) != 0;
#endif
	MPI_Comm machine;
	int status = MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
	if (!status) status = MPI_Allreduce(own, users, most, MPI_INT, MPI_SUM, machine);
	if (status) return status;
	double share = 0, cores = 0;
	for (int core = 0; core < most; core++)
		if (own[core]) share += 1.0 / users[core], cores++;
	*fraction = share / cores;
	return MPI_Comm_free(&machine);
}

static int sum(void *values, int count, int width) {
	return MPI_Allreduce(MPI_IN_PLACE, values, count, width == sizeof(double) ? MPI_DOUBLE : MPI_FLOAT, MPI_SUM, MPI_COMM_WORLD);
}

static int broadcast(void *bytes, int count, int from) {
	return MPI_Bcast(bytes, count, MPI_BYTE, from, MPI_COMM_WORLD);
}
*/
import "C"

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync/atomic"
	"unsafe"

	"gorgonia.org/tensor"
)

// openMPI is the library once it has started. Its calls all block, and keep no
// pointer to Go's memory after they return, as cgo requires.
type openMPI struct {
	rank    int
	closing chan struct{}
	closed  chan error
}

var joined atomic.Bool

func connect() (*World, error) {
	if joined.Swap(true) {
		return nil, errors.New("MPI can be joined only once in a process")
	}
	// MPI cannot see Go give pages back to the system, so it must not keep them registered.
	const leavePinned = "OMPI_MCA_mpi_leave_pinned"
	if _, chosen := os.LookupEnv(leavePinned); !chosen {
		if err := os.Setenv(leavePinned, "0"); err != nil {
			return nil, err
		}
	}
	m := &openMPI{closing: make(chan struct{}), closed: make(chan error)}
	w, started := &World{link: m}, make(chan error)
	// MPI must end on the thread that started it. Any thread may call it in between.
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := m.start(w)
		if started <- err; err == nil {
			<-m.closing
			m.closed <- check("finalize", C.MPI_Finalize())
		}
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return w, nil
}

func (m *openMPI) start(w *World) error {
	var threading, rank, size C.int
	if err := check("start", C.start(&threading, &rank, &size)); err != nil {
		return err
	}
	if threading < C.MPI_THREAD_SERIALIZED {
		return errors.New("this MPI library cannot be called from more than one thread, as Go needs")
	}
	var fraction C.double
	if err := check("count the cores", C.share_cores(&fraction)); err != nil {
		return err
	}
	const rounding = 1e-6
	share := int(float64(fraction)*float64(runtime.NumCPU()) + rounding)
	m.rank, w.rank, w.size, w.threads = int(rank), int(rank), int(size), max(1, min(share, runtime.GOMAXPROCS(0)))
	return nil
}

func (m *openMPI) close() error {
	close(m.closing)
	return <-m.closed
}

// messageBytes keeps a message's count within a C int.
const messageBytes = 1 << 30

func (m *openMPI) sum(values []byte, dtype tensor.Dtype) error {
	width := int(dtype.Size())
	for part := range slices.Chunk(values, messageBytes) {
		if err := check("sum", C.sum(unsafe.Pointer(&part[0]), C.int(len(part)/width), C.int(width))); err != nil {
			return err
		}
	}
	return nil
}

func (m *openMPI) broadcast(content []byte, from int) ([]byte, error) {
	length := binary.LittleEndian.AppendUint64(nil, uint64(len(content)))
	if err := fill(length, from); err != nil {
		return nil, err
	}
	if m.rank != from {
		content = make([]byte, binary.LittleEndian.Uint64(length))
	}
	return content, fill(content, from)
}

// fill overwrites bytes with those of another rank.
func fill(bytes []byte, from int) error {
	for part := range slices.Chunk(bytes, messageBytes) {
		if err := check("broadcast", C.broadcast(unsafe.Pointer(&part[0]), C.int(len(part)), C.int(from))); err != nil {
			return err
		}
	}
	return nil
}

func check(action string, status C.int) error {
	if status == C.MPI_SUCCESS {
		return nil
	}
	var text [C.MPI_MAX_ERROR_STRING]C.char
	var length C.int
	C.MPI_Error_string(status, &text[0], &length)
	return fmt.Errorf("MPI failed to %s: %s", action, C.GoStringN(&text[0], length))
}
