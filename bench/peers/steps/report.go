//go:build linux

package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
)

func printReport(w io.Writer, races []race) {
	for _, s := range suites {
		some := slices.DeleteFunc(slices.Clone(races), func(r race) bool { return !slices.Contains(s.workloads, r.workload) })
		if len(some) > 0 {
			printTimes(w, some)
		}
	}
	training := slices.DeleteFunc(slices.Clone(races), func(r race) bool { return suiteOf(r.workload).name == gradientSuite })
	if len(training) > 0 {
		printCosts(w, training)
	}
	printAlternatives(w, races)
	printFailures(w, races)
}

func printTimes(w io.Writer, races []race) {
	var names []string
	titles := []string{"workload"}
	for _, e := range races[0].entrants {
		if !slices.Contains(names, e.peer.name) {
			names, titles = append(names, e.peer.name), append(titles, e.peer.title)
		}
	}
	printHeader(w, "Milliseconds a step. The ratio is the median over rounds, with its quartiles.",
		append(titles, "fastest peer / rdcc", "rounds")...)
	var logRatios []float64
	for _, r := range races {
		cells := []string{r.workload}
		for _, name := range names {
			cell := "cannot run"
			if e := r.fastest(name); e != nil {
				cell = number(e.median())
			}
			cells = append(cells, cell)
		}
		ratio := "–"
		if e := r.fastest(names[1:]...); e != nil {
			ratios := r.ratios(e)
			logRatios = append(logRatios, math.Log(serve.Median(ratios)))
			quarter := len(ratios) / 4
			ratio = fmt.Sprintf("**%.2f** (%.2f to %.2f)", serve.Median(ratios), ratios[quarter], ratios[len(ratios)-1-quarter])
		}
		printRow(w, append(cells, ratio, strconv.Itoa(len(r.entrants[0].times)))...)
	}
	if len(logRatios) > 1 {
		fmt.Fprintf(w, "\nThe geometric mean of these %d ratios is **%.2f**.\n", len(logRatios), math.Exp(stat.Mean(logRatios, nil)))
	}
}

func printCosts(w io.Writer, races []race) {
	printHeader(w, "rdcc's compile time, its rate of arithmetic, and the peak memory of the process.",
		"workload", "parameters", "compile ms", "GFLOP/s", "peak GFLOP/s", "share of peak", "rdcc MiB", "PyTorch MiB", "rdcc / PyTorch")
	for _, r := range races {
		own, memory, share := r.entrants[0], "–", "–"
		if torch := r.fastest(eagerTorch); torch != nil {
			memory, share = number(torch.peakMiB), percent(own.peakMiB/torch.peakMiB)
		}
		rate := own.server.FLOPs / own.median() / 1e6
		printRow(w, r.workload, strconv.Itoa(own.server.Parameters), number(own.server.CompileMS),
			number(rate), number(r.peak), percent(rate/r.peak), number(own.peakMiB), memory, share)
	}
}

func printAlternatives(w io.Writer, races []race) {
	printHeader(w, "Milliseconds a step with each choice of settings.", "workload", "peer", "settings")
	for _, r := range races {
		for _, p := range peers {
			var times []string
			version := ""
			for _, e := range r.entrants {
				if e.err == nil && e.peer.name == p.name {
					times, version = append(times, e.label()+": "+number(e.median())), e.server.Version
				}
			}
			if times != nil {
				printRow(w, r.workload, p.title+" "+version, strings.Join(times, "; "))
			}
		}
	}
}

func printFailures(w io.Writer, races []race) {
	separator := "\n"
	for _, r := range races {
		for _, e := range r.entrants {
			if e.err != nil {
				reason := strings.ReplaceAll(e.err.Error(), "`", "'")
				fmt.Fprintf(w, "%s- %s (%s) cannot run %s: `%s`\n", separator, e.peer.title, e.label(), r.workload, reason)
				separator = ""
			}
		}
	}
}

func (e *entrant) label() string {
	if e.bound {
		return strings.TrimSpace(e.settings + " bound")
	}
	return cmp.Or(e.settings, "plain")
}

func printHeader(w io.Writer, caption string, titles ...string) {
	fmt.Fprintf(w, "\n%s\n\n", caption)
	printRow(w, titles...)
	printRow(w, slices.Repeat([]string{"---"}, len(titles))...)
}

func printRow(w io.Writer, cells ...string) { fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | ")) }

// number gives a positive value at least three digits, and no exponent.
func number(x float64) string {
	return strconv.FormatFloat(x, 'f', max(0, 2-int(math.Floor(math.Log10(x)))), 64)
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
