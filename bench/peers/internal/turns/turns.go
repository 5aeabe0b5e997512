//go:build linux

// Package turns times forward calls in rdcc and in ONNX Runtime. The entrants take
// turns at short bursts, so a ratio within a round holds while the machine's speed drifts.
package turns

import (
	"fmt"
	"slices"
	"time"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
)

const (
	// BurstLength is how long a turn lasts, unless its least calls take longer.
	BurstLength = 20 * time.Millisecond
	// leastCalls lets the median of a burst pass over a first call with cold caches.
	leastCalls  = 3
	leastRounds = 3
	// spinning is longer than rdcc's workers spin after a call.
	spinning = 5 * time.Millisecond
)

// An Entrant is an implementation with one choice of settings.
type Entrant struct {
	Title string
	// Seconds holds the median time of a call in each round.
	Seconds []float64

	burst func() (seconds float64, err error)
}

// Native is an entrant within this process. It reads the clock after each group
// of so many calls, so a time includes the collection of their garbage.
func Native(title string, group int, call func() error) *Entrant {
	return &Entrant{Title: title, burst: func() (float64, error) {
		var times []float64
		for began := time.Now(); len(times) < leastCalls || time.Since(began) < BurstLength; {
			start := time.Now()
			for range group {
				if err := call(); err != nil {
					return 0, err
				}
			}
			times = append(times, time.Since(start).Seconds()/float64(group))
		}
		time.Sleep(spinning)
		return serve.Median(times), nil
	}}
}

// Race has the entrants take turns for about so long, after a round that warms them up.
func Race(entrants []*Entrant, duration time.Duration) error {
	var began time.Time
	for round := 0; round <= leastRounds || time.Since(began) < duration; round++ {
		for _, e := range entrants {
			seconds, err := e.burst()
			if err != nil {
				return fmt.Errorf("%s: %w", e.Title, err)
			}
			if round > 0 {
				e.Seconds = append(e.Seconds, seconds)
			}
		}
		if round == 0 {
			began = time.Now()
		}
	}
	return nil
}

// Median is the entrant's typical time for a call, in seconds.
func (e *Entrant) Median() float64 { return serve.Median(slices.Clone(e.Seconds)) }

// A Ratio is one time over another, in each round.
type Ratio []float64

// Over returns the entrant's times over another's.
func (e *Entrant) Over(unit *Entrant) Ratio {
	ratio := make(Ratio, len(e.Seconds))
	for round, seconds := range e.Seconds {
		ratio[round] = seconds / unit.Seconds[round]
	}
	return ratio
}

// Less returns the entrant without the times of another, such as the cost of a call from Python.
func (e *Entrant) Less(overhead *Entrant) *Entrant {
	net := &Entrant{Title: e.Title}
	for round, seconds := range e.Seconds {
		net.Seconds = append(net.Seconds, seconds-overhead.Seconds[round])
	}
	return net
}

// Median is the ratio over all rounds.
func (r Ratio) Median() float64 { return serve.Median(slices.Clone(r)) }

// String gives the median and the quartiles.
func (r Ratio) String() string {
	sorted := slices.Sorted(slices.Values(r))
	quarter := len(r) / 4
	return fmt.Sprintf("%.2f (%.2f to %.2f)", r.Median(), sorted[quarter], sorted[len(r)-1-quarter])
}
