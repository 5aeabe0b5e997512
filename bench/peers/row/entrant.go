//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
	"github.com/rdcc/rdcc/models"
)

const (
	burstLength = 20 * time.Millisecond
	// calls come between readings of the clock, so a time includes the collection of garbage.
	calls = 20
)

// A burst is the measurement of some consecutive predictions.
type burst struct {
	Microseconds float64 // the median
	Outputs      []float32
	Version      string
}

// An entrant is an implementation with one choice of settings.
type entrant struct {
	title  string
	run    func() (burst, error)
	bursts []burst
}

func native(title string, model *models.Model, x *tensor.Dense) *entrant {
	return &entrant{title: title, run: func() (b burst, err error) {
		var times []float64
		var y *tensor.Dense
		for began := time.Now(); y == nil || time.Since(began) < burstLength; {
			start := time.Now()
			for range calls {
				if y, err = model.Predict(x); err != nil {
					return b, err
				}
			}
			times = append(times, 1e6*time.Since(start).Seconds()/calls)
		}
		time.Sleep(burstLength / 4) // until the workers have stopped spinning
		return burst{Microseconds: serve.Median(times), Outputs: y.Float32s()}, nil
	}}
}

// foreign starts a process, which is stopped between its bursts and ends with this one.
func foreign(title string, command *exec.Cmd) (*entrant, error) {
	command.Stderr, command.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	requests, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	output, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	answers := json.NewDecoder(output)
	return &entrant{title: title, run: func() (b burst, err error) {
		_ = command.Process.Signal(syscall.SIGCONT) // if it has gone, no answer comes
		fmt.Fprintln(requests, burstLength.Seconds())
		if err := answers.Decode(&b); err != nil {
			return b, fmt.Errorf("no answer: %w", err)
		}
		return b, command.Process.Signal(syscall.SIGSTOP)
	}}, command.Start()
}
