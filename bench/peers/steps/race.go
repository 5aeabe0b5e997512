//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
)

const leastRounds = 5

// A race is the measurement of one workload. Its first entrant is rdcc.
type race struct {
	workload string
	entrants []*entrant
	peak     float64 // GFLOP/s
}

// An entrant is a peer with one choice of settings.
type entrant struct {
	peer     peer
	settings string
	bound    bool // from outside; it then shares its server with the entrant before
	server   *server
	times    []float64 // milliseconds a step, in each round
	peakMiB  float64
	err      error
}

func (e *entrant) median() float64 { return serve.Median(e.times) }

// race starts every server, and then gives each a burst in turn. A machine's
// speed drifts, but is much the same throughout one round.
func (o *options) race(workload string, chosen []peer, cores []int) (r race, err error) {
	r.workload = workload
	for _, p := range chosen {
		if !suiteOf(workload).admits(p) {
			continue
		}
		for _, settings := range p.alternatives(workload) {
			e := &entrant{peer: p, settings: settings}
			r.entrants = append(r.entrants, e)
			if e.server, e.err = start(o.command(p, workload, settings), o.limit); e.err == nil {
				defer e.server.close()
				e.err = check(e.server.Hello, r.entrants[0].server.Hello)
			}
			if err := r.entrants[0].err; err != nil {
				return r, fmt.Errorf("rdcc: %w", err)
			}
			if e.err == nil && !p.placesThreads {
				r.entrants = append(r.entrants, &entrant{peer: p, settings: settings, server: e.server, bound: true})
			}
		}
	}
	if o.duration == 0 {
		return r, nil
	}
	before, err := o.peakGFLOPS()
	if err != nil {
		return r, err
	}
	for round, began := 0, time.Now(); round < leastRounds || time.Since(began) < o.duration; round++ {
		r.round(o.burst, cores)
		if err := r.entrants[0].err; err != nil {
			return r, fmt.Errorf("rdcc: %w", err)
		}
	}
	after, err := o.peakGFLOPS()
	r.peak = max(before, after)
	return r, err
}

// check refuses a server that trains some other model than rdcc's, does not learn,
// or gives other gradients.
func check(h, own serve.Hello) error {
	switch {
	case h.Parameters != own.Parameters:
		return fmt.Errorf("it has %d parameters, and rdcc has %d", h.Parameters, own.Parameters)
	case own.Results != nil:
		return checkResults(h.Results, own.Results)
	case len(h.Losses) == 0 || !(h.Losses[len(h.Losses)-1] < 0.99*h.Losses[0]):
		return fmt.Errorf("its loss does not fall: %.4g", h.Losses)
	}
	return nil
}

// checkResults allows each element an error of 1e-10 of the largest in its tensor.
func checkResults(got, want [][]float64) error {
	if !slices.EqualFunc(got, want, func(a, b []float64) bool { return len(a) == len(b) }) {
		return errors.New("its results have other sizes than rdcc's")
	}
	for k, result := range want {
		tolerance := 1e-10 * max(slices.Max(result), -slices.Min(result))
		for i, x := range result {
			if !(math.Abs(got[k][i]-x) <= tolerance) {
				return fmt.Errorf("element %d of its result %d is %v, and rdcc's is %v", i, k, got[k][i], x)
			}
		}
	}
	return nil
}

func (r race) round(length time.Duration, cores []int) {
	var loads map[int]int64 // of the threads in the latest burst
	for _, e := range r.entrants {
		if e.err != nil {
			continue
		}
		process := e.server.command.Process.Pid
		before := threadTimes(process)
		// Binding fails only for a thread that has ended.
		if e.bound {
			for thread, place := range spread(loads, len(cores)) {
				_ = bind(thread, cores[place])
			}
		}
		var burst serve.Burst
		if burst, e.err = e.server.burst(length); e.err != nil {
			loads = nil
			continue
		}
		e.times = append(e.times, burst.StepMS)
		e.peakMiB, e.err = peakMiB(process)
		loads = threadTimes(process)
		for thread := range loads {
			loads[thread] -= before[thread]
			if e.bound {
				_ = bind(thread, cores...)
			}
		}
	}
}

// ratios are an entrant's times over rdcc's in the same rounds, in rising order.
func (r race) ratios(e *entrant) []float64 {
	ratios := make([]float64, len(e.times))
	for i, t := range e.times {
		ratios[i] = t / r.entrants[0].times[i]
	}
	slices.Sort(ratios)
	return ratios
}

// fastest is the entrant of the named peers with the least median ratio, or nil if all failed.
func (r race) fastest(names ...string) (best *entrant) {
	for _, e := range r.entrants {
		if e.err == nil && slices.Contains(names, e.peer.name) &&
			(best == nil || serve.Median(r.ratios(e)) < serve.Median(r.ratios(best))) {
			best = e
		}
	}
	return best
}
