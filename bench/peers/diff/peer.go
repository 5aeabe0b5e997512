package main

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/rdcc/rdcc/bench"
	"github.com/rdcc/rdcc/bench/peers/internal/install"
)

//go:embed programs/*.py programs/requirements.txt programs/rust/Cargo.toml programs/rust/src
var programs embed.FS

// A peer is a program that takes two paths. It reads a problem from the first,
// differentiates it, writes the derivative to the second, and prints a JSON line
// with diff_ms. Then it layers the derivative and prints layer_ms and layers.
// Reading and writing are not timed.
type peer struct {
	name, title string
	install     func() error
	command     []string
}

func peers(cache install.Cache, python string) []peer {
	crate := func() error { return cache.Rust("programs/rust") }
	packages := func() error { return cache.Python(python, "diff-python", "programs/requirements.txt") }
	script := func(name string) []string {
		return []string{cache.Path("diff-python/bin/python"), cache.Path("programs", name)}
	}
	return []peer{
		{"open-hypergraphs", "open-hypergraphs 0.3.2 (Rust)", crate, []string{cache.Path("programs/rust/target/release/peer")}},
		{"yarrow", "yarrow-diagrams 0.0.3.1", packages, script("time_yarrow.py")},
		{"catgrad", "catgrad 0.2.2", packages, script("time_catgrad.py")},
	}
}

// An outcome is what one process measured. A stage that it did not finish has no time.
type outcome struct {
	bench.DiffResult
	unfinished string // the reason
}

// measure runs a command until it has reported both stages, or only the first
// if layer is false. It is stopped if a report takes longer than limit.
func measure(command []string, layer bool, limit time.Duration) (result outcome) {
	process := exec.Command(command[0], command[1:]...)
	var complaints bytes.Buffer
	process.Stderr = &complaints
	output, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	if err != nil {
		return outcome{unfinished: "failed: " + err.Error()}
	}
	stop := func() { _ = process.Process.Kill() } // it may have ended already
	reports := json.NewDecoder(output)
	for result.unfinished == "" && err == nil && (result.DiffMS == 0 || layer && result.Layers == 0) {
		timer := time.AfterFunc(limit, stop)
		err = reports.Decode(&result.DiffResult)
		if !timer.Stop() && err != nil {
			result.unfinished = fmt.Sprintf("stopped at %g s", limit.Seconds())
		}
	}
	stop()
	status := process.Wait()
	if err != nil && result.unfinished == "" {
		text := strings.TrimSpace(complaints.String())
		result.unfinished = fmt.Sprintf("failed (%v): %s", status, text[strings.LastIndex(text, "\n")+1:])
	}
	return result
}

// fastest keeps each stage's best time, each run being a new process. A stage
// that did not finish is not tried again.
func fastest(command []string, runs int, layer bool, limit time.Duration) outcome {
	best := measure(command, layer, limit)
	for run := 1; run < runs && best.DiffMS > 0; run++ {
		next := measure(command, best.Layers > 0, limit)
		if next.DiffMS > 0 {
			best.DiffMS = min(best.DiffMS, next.DiffMS)
			best.GradientMS = min(best.GradientMS, next.GradientMS)
		}
		if next.Layers > 0 {
			best.LayerMS = min(best.LayerMS, next.LayerMS)
		}
	}
	return best
}
