package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/bench"
	"github.com/rdcc/rdcc/graph"
)

const header = `| shape | library | derivative, ms | × rdcc's bare optic | × rdc.Gradient | layering, ms |
| --- | --- | ---: | ---: | ---: | ---: |`

// compare prints the rows for one shape. Ratios are to rdcc on every core.
func (s *settings) compare(shape string, chosen []peer) error {
	source, err := bench.Circuit(shape, s.ops)
	if err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "rdcc-peers")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // the system clears what is left
	problem := filepath.Join(folder, "problem")
	answer := filepath.Join(folder, "answer")
	if err := os.WriteFile(problem, encodeProblem(source), 0o600); err != nil {
		return err
	}

	var ours outcome
	for _, threads := range slices.Compact([]int{runtime.GOMAXPROCS(0), 1}) {
		command := []string{s.cache.Path("rdcc"), "bench", "diff", "--json", "--shape", shape, "--ops", strconv.Itoa(s.ops), "--threads", strconv.Itoa(threads)}
		result := fastest(command, s.runs, true, s.limit)
		if result.unfinished != "" {
			return fmt.Errorf("rdcc bench diff: %s", result.unfinished)
		}
		ours = cmp.Or(ours, result)
		gradient := outcome{DiffResult: bench.DiffResult{DiffMS: result.GradientMS}}
		fmt.Println(row(shape, fmt.Sprintf("rdcc --threads %d: bare optic", threads), result, ours))
		fmt.Println(row(shape, fmt.Sprintf("rdcc --threads %d: rdc.Gradient", threads), gradient, ours))
	}
	for _, p := range chosen {
		result := fastest(slices.Concat(p.command, []string{problem, answer}), s.runs, s.layer, s.limit)
		if result.DiffMS > 0 {
			if err := checkAnswer(source, answer, ours.ResultOps); err != nil {
				result = outcome{unfinished: "wrong result: " + err.Error()}
			}
		}
		if result.Layers > 0 && result.Layers != ours.Layers {
			result.unfinished = fmt.Sprintf("wrong result: %d layers, not %d", result.Layers, ours.Layers)
			result.Layers = 0
		}
		fmt.Println(row(shape, p.title+": bare optic", result, ours))
	}
	return nil
}

// checkAnswer makes sure that a peer did the same work as rdcc.
func checkAnswer(source *graph.Diagram, path string, operations int) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	derivative, err := decode(data)
	if err != nil {
		return err
	}
	if derivative.Operations() != operations {
		return fmt.Errorf("%d operations, not %d", derivative.Operations(), operations)
	}
	return verify(source, derivative)
}

// row gives the reason for an unfinished stage in the place of its time.
func row(shape, title string, result, ours outcome) string {
	reason := strings.ReplaceAll(result.unfinished, "|", `\|`)
	if result.DiffMS == 0 {
		return fmt.Sprintf("| %s | %s | %s | | | |", shape, title, reason)
	}
	layering := reason
	if result.Layers > 0 {
		layering = fmt.Sprintf("%.1f", result.LayerMS)
	}
	return fmt.Sprintf("| %s | %s | %.1f | %.1f | %.1f | %s |",
		shape, title, result.DiffMS, result.DiffMS/ours.DiffMS, result.DiffMS/ours.GradientMS, layering)
}
