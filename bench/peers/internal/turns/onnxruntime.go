//go:build linux

package turns

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"strconv"
	"syscall"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

//go:embed serve_onnx.py
var server string

// Settings are those of one ONNX Runtime process.
type Settings struct {
	Threads int
	Bound   bool // each thread has a core of its own
	Empty   bool // it runs a model that does nothing, which measures the cost of a call from Python
}

// Choices lists the settings among which the fastest depends on the model.
func Choices(threads int) []Settings {
	if threads == 1 {
		return []Settings{{Threads: 1}}
	}
	return []Settings{{Threads: 1}, {Threads: threads}, {Threads: threads, Bound: true}}
}

func (s Settings) String() string {
	switch {
	case s.Empty:
		return "an empty model, called from Python"
	case s.Threads == 1:
		return "1 thread"
	case s.Bound:
		return fmt.Sprintf("%d bound threads", s.Threads)
	}
	return fmt.Sprintf("%d threads", s.Threads)
}

// A Peer is ONNX Runtime in a process of its own, which is stopped between its bursts.
type Peer struct {
	*Entrant `json:"-"`

	Version string
	// FirstSeconds is the time from opening the model to its first result.
	FirstSeconds float64     `json:"first_seconds"`
	Outputs      [][]float64 // of that call

	command  *exec.Cmd
	requests io.Writer
	answers  *json.Decoder
}

// StartPeer has a Python load a model and the inputs in an .npz file. The process
// ends with the thread that starts it, so lock the goroutine to its thread.
func StartPeer(python, model, inputs string, s Settings) (*Peer, error) {
	command := exec.Command(python, "-c", server, model, inputs, strconv.Itoa(s.Threads))
	if s.Bound {
		command.Args = append(command.Args, "bound")
	}
	if s.Empty {
		command.Args = append(command.Args, "empty")
	}
	command.Stderr = os.Stderr
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	requests, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	answers, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := command.Start(); err != nil {
		return nil, err
	}
	p := &Peer{command: command, requests: requests, answers: json.NewDecoder(answers)}
	p.Entrant = &Entrant{Title: s.String(), burst: p.burst}
	if err := p.await(p); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (p *Peer) burst() (seconds float64, err error) {
	_ = p.command.Process.Signal(syscall.SIGCONT) // If it has gone, no answer comes.
	fmt.Fprintln(p.requests, BurstLength.Seconds())
	err = p.await(&seconds)
	return seconds, err
}

// await reads an answer and then stops the process, whose threads would go on spinning.
func (p *Peer) await(answer any) error {
	if err := p.answers.Decode(answer); err != nil {
		return fmt.Errorf("no answer from ONNX Runtime: %w", err)
	}
	return p.command.Process.Signal(syscall.SIGSTOP)
}

// Close ends the process.
func (p *Peer) Close() {
	_ = p.command.Process.Kill()
	_ = p.command.Wait() // It reports the signal.
}

// Difference is the largest difference from the peer's outputs, each as a share of its own largest element.
func (p *Peer) Difference(outputs []*tensor.Dense) (float64, error) {
	if len(outputs) != len(p.Outputs) {
		return 0, fmt.Errorf("rdcc gives %d outputs, and ONNX Runtime %d", len(outputs), len(p.Outputs))
	}
	var worst float64
	for i, want := range p.Outputs {
		got, err := rdc.ArrayOf(outputs[i])
		if err != nil {
			return 0, err
		}
		for _, integer := range got.Ints {
			got.Floats = append(got.Floats, float64(integer))
		}
		if len(got.Floats) != len(want) {
			return 0, fmt.Errorf("output %d has %d elements in rdcc, and %d in ONNX Runtime", i, len(got.Floats), len(want))
		}
		difference, largest := 0.0, math.SmallestNonzeroFloat32
		for k, x := range want {
			difference = max(difference, math.Abs(got.Floats[k]-x))
			largest = max(largest, math.Abs(x))
		}
		worst = max(worst, difference/largest)
	}
	return worst, nil
}
