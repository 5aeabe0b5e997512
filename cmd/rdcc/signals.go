package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// repeatDelay is the time within which signals count as one. A closing terminal,
// timeout and mpirun may each send theirs both to a process and to its group.
const repeatDelay = 300 * time.Millisecond

// stopSignals lists those that end a run. Under nohup, a hang-up stays ignored.
func stopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}

// interruptible returns a context that ends at a signal, so that the run can save.
// A later SIGINT or SIGTERM ends the process at once, which the checkpoint survives.
func interruptible() (context.Context, context.CancelFunc) {
	// With these handled, a write to a closed pipe fails and a second hang-up does nothing.
	// Unhandled, either would end the process before it has saved.
	unread := make(chan os.Signal, 1)
	signal.Notify(unread, syscall.SIGPIPE)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(unread, syscall.SIGHUP)
	}
	ctx, release := signal.NotifyContext(context.Background(), stopSignals()...)
	context.AfterFunc(ctx, func() { time.AfterFunc(repeatDelay, release) })
	return ctx, release
}
