package main

// Large requests for memory are refused before they are made. But under ulimit -d or
// -v, many small ones may still reach the limit, and Go then prints a stack trace
// and exits with 2, which no code in the process can prevent. So under such a limit
// the command runs in a child process, with the runtime's own output sent to the
// parent. If that is about memory, the parent prints one line in its place.

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"strconv"
	"syscall"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/train/mpi"
)

// stderrVariable gives the child the number of the descriptor for its own messages.
const stderrVariable = "RDCC_SUPERVISED_STDERR"

// outOfMemory matches the runtime's words for a failure to get memory, for the heap or for a thread's stack.
// The collector does not check the memory for its queue of spans, and faults there instead.
const outOfMemory = `out of memory|cannot allocate memory|failed to reserve|pthread_create failed|\]:\nruntime\.\(\*spanQueue\)`

// supervise runs the command in a child if that is needed, and returns its exit code.
func supervise() (code int, done bool) {
	if descriptor, err := strconv.Atoi(os.Getenv(stderrVariable)); err == nil {
		os.Stderr = os.NewFile(uintptr(descriptor), "/dev/stderr")
		return 0, false
	}
	// mpirun must see its own children.
	_, ranks := mpi.Launched()
	if ranks > 1 || !isLimited(syscall.RLIMIT_DATA) && !isLimited(syscall.RLIMIT_AS) {
		return 0, false
	}
	limitMallocArenas()
	limitThreadStacks()
	state, crash, err := runChild()
	if err != nil {
		return 0, false // The command can still run here.
	}
	if !state.Success() && regexp.MustCompile(outOfMemory).Match(crash) {
		reportOutOfMemory()
		return 1, true
	}
	_, _ = os.Stderr.Write(crash)
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return 128 + int(status.Signal()), true // as a shell reports it
	}
	return state.ExitCode(), true
}

func isLimited(resource int) bool {
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64
}

// limitMallocArenas starts the process afresh with one arena for the C library. In a
// build with cgo, glibc would reserve 64 MiB for each thread, until there was no
// address space left for the next one's stack. It reads the setting only at start-up.
func limitMallocArenas() {
	const variable = "MALLOC_ARENA_MAX"
	self, err := os.Executable()
	if _, isSet := os.LookupEnv(variable); err == nil && !isSet && isLimited(syscall.RLIMIT_AS) {
		_ = syscall.Exec(self, os.Args, append(os.Environ(), variable+"=1")) // It returns only on failure.
	}
}

// limitThreadStacks makes the child's threads cheaper. In a build with cgo each takes a
// stack as large as ulimit -s, usually 8 MiB, though goroutines have stacks of their own.
func limitThreadStacks() {
	const stackBytes = 1 << 20
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_STACK, &limit) == nil && limit.Cur > stackBytes {
		limit.Cur = stackBytes
		_ = syscall.Setrlimit(syscall.RLIMIT_STACK, &limit) // Larger stacks only leave less room.
	}
}

// runChild returns how the child ended, and what its runtime printed.
func runChild() (state *os.ProcessState, crash []byte, err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, nil, err
	}
	// Unlike Go's own descriptors, this one is inherited.
	stderr, err := syscall.Dup(syscall.Stderr)
	if err != nil {
		return nil, nil, err
	}
	var printed bytes.Buffer
	child := exec.Command(self, os.Args[1:]...)
	child.Stdin, child.Stdout, child.Stderr = os.Stdin, os.Stdout, &printed
	child.Env = append(os.Environ(), fmt.Sprint(stderrVariable, "=", stderr))
	// The child is killed when the thread that started it ends.
	child.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	signals := make(chan os.Signal, 1)
	signal.Notify(signals, stopSignals()...)
	defer signal.Stop(signals)
	if err := child.Start(); err != nil {
		return nil, nil, err
	}
	go func() {
		for received := range signals {
			_ = child.Process.Signal(received)
		}
	}()
	_ = child.Wait() // The state says how it ended.
	return child.ProcessState, printed.Bytes(), nil
}

func reportOutOfMemory() {
	// The refusal of an impossible request names the tightest limit.
	limit, _ := errors.AsType[*memlimit.Error](memlimit.Check("", math.MaxInt64))
	command, flags, _ := rootCommand(&job{}, nil, io.Discard, io.Discard).Find(os.Args[1:])
	_ = command.ParseFlags(flags) // The child has accepted them.
	fmt.Fprintf(os.Stderr, "rdcc: not enough memory: more is needed than the %.0f MiB that %s allows; %s\n", float64(limit.Allowed)/(1<<20), limit.Limit, memoryAdvice(command))
}
