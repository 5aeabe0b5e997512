// Command gradbench is rdcc's tool for GradBench, a suite that compares systems of
// automatic differentiation. It answers each line of JSON on its standard input with one on
// its standard output. README.md has the method, and each problem has a file of its own.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

// modules holds each problem's functions, by the names that its eval uses.
var modules = map[string]map[string]function{
	"ba":       {"objective": define(baObjective), "jacobian": define(baJacobian)},
	"det":      {"primal": define(detPrimal), "gradient": define(detGradient)},
	"gmm":      {"objective": define(gmmObjective), "jacobian": define(gmmJacobian)},
	"hello":    {"square": define(helloSquare), "double": define(helloDouble)},
	"ht":       {"objective": define(htObjective), "jacobian": define(htJacobian)},
	"kmeans":   {"cost": define(kmeansCost), "dir": define(kmeansDirection)},
	"llsq":     {"primal": define(llsqPrimal), "gradient": define(llsqGradient)},
	"lse":      {"primal": define(lsePrimal), "gradient": define(lseGradient)},
	"lstm":     {"objective": define(lstmObjective), "jacobian": define(lstmJacobian)},
	"ode":      {"primal": define(odePrimal), "gradient": define(odeGradient)},
	"particle": inEveryMode(particle),
	"saddle":   inEveryMode(saddle),
}

type message struct {
	ID       int             `json:"id"`
	Kind     string          `json:"kind"`
	Module   string          `json:"module"`
	Function string          `json:"function"`
	Input    json.RawMessage `json:"input"`
}

type response struct {
	ID      int             `json:"id"`
	Tool    string          `json:"tool,omitempty"`
	Success *bool           `json:"success,omitempty"`
	Output  json.RawMessage `json:"output,omitempty"`
	Timings []timing        `json:"timings,omitempty"`
	Error   string          `json:"error,omitempty"`
}

func main() {
	if err := serve(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "gradbench:", err)
		os.Exit(1)
	}
}

// serve answers messages until there are no more.
func serve(in io.Reader, out io.Writer) error {
	decoder, encoder := json.NewDecoder(in), json.NewEncoder(out)
	for {
		var m message
		err := decoder.Decode(&m)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("reading a message: %w", err)
		}
		if err := encoder.Encode(respond(m)); err != nil {
			return err
		}
	}
}

func respond(m message) response {
	r := response{ID: m.ID}
	switch m.Kind {
	case "start":
		r.Tool = "rdcc"
	case "define":
		var err error
		if modules[m.Module] == nil {
			err = fmt.Errorf("there is no module %q", m.Module)
		}
		r.report(err)
	case "evaluate":
		var err error
		r.Output, r.Timings, err = evaluate(m.Module, m.Function, m.Input)
		r.report(err)
	}
	return r
}

func (r *response) report(err error) {
	r.Success = new(err == nil)
	if err != nil {
		r.Error = err.Error()
	}
}
