// Package serve is the protocol between the steps command and each implementation.
//
// A server's arguments are a workload, a number of threads and any settings. It
// prints a [Hello] as a line of JSON. Then, for each line of its input, it trains
// for that many seconds and prints a [Burst].
package serve

import (
	"bufio"
	"encoding/json"
	"io"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"
	"time"
)

const (
	// LabelSets is how many sets of labels take turns, so that gradients never vanish.
	LabelSets     = 64
	learningSteps = 8
)

// Hello describes a server that is ready.
type Hello struct {
	Version    string    `json:"version"`
	Parameters int       `json:"parameters"`
	Losses     []float64 `json:"losses"`     // of the first steps, all on the same labels
	CompileMS  float64   `json:"compile_ms"` // the time of the first step
	FLOPs      float64   `json:"flops"`      // of one step, if known
	// Results are the value and the gradients, if a step computes those and trains nothing.
	Results [][]float64 `json:"results"`
}

// Burst is the measurement of some consecutive steps.
type Burst struct {
	StepMS float64 `json:"step_ms"` // the median, without the first step, whose caches are cold
	Loss   float64 `json:"loss"`    // of the last step
}

// A Trainer is one implementation of one workload.
type Trainer struct {
	Version    string
	Parameters int
	Step       func(labelSet int) (loss float64, err error)
	FLOPs      func() (float64, error) // may be nil
	Results    [][]float64             // as in [Hello]
}

// Main is the whole of a server's main function.
func Main(build func(workload string, settings []string) (Trainer, error)) {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("the arguments are WORKLOAD THREADS [SETTING ...]")
	}
	threads, err := strconv.Atoi(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	runtime.GOMAXPROCS(threads)
	trainer, err := build(os.Args[1], os.Args[3:])
	if err == nil {
		err = trainer.Serve(os.Stdin, os.Stdout)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// Serve answers requests until they end.
func (t Trainer) Serve(requests io.Reader, answers io.Writer) error {
	hello, err := t.hello()
	if err != nil {
		return err
	}
	encoder, lines := json.NewEncoder(answers), bufio.NewScanner(requests)
	if err := encoder.Encode(hello); err != nil {
		return err
	}
	for taken := 0; lines.Scan(); {
		seconds, err := strconv.ParseFloat(lines.Text(), 64)
		if err != nil {
			return err
		}
		var times []float64
		var loss float64
		for began := time.Now(); len(times) < 3 || time.Since(began).Seconds() < seconds; {
			taken++
			start := time.Now()
			if loss, err = t.Step(taken % LabelSets); err != nil {
				return err
			}
			times = append(times, 1000*time.Since(start).Seconds())
		}
		if err := encoder.Encode(Burst{Median(times[1:]), loss}); err != nil {
			return err
		}
	}
	return lines.Err()
}

func (t Trainer) hello() (h Hello, err error) {
	h = Hello{Version: t.Version, Parameters: t.Parameters, Results: t.Results, Losses: make([]float64, learningSteps)}
	start := time.Now()
	for i := range h.Losses {
		if h.Losses[i], err = t.Step(0); err != nil {
			return h, err
		}
		if i == 0 {
			h.CompileMS = 1000 * time.Since(start).Seconds()
		}
	}
	if t.FLOPs != nil {
		h.FLOPs, err = t.FLOPs()
	}
	return h, err
}

// Median is the median of at least one value.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
