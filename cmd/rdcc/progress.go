package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/rdcc/rdcc/models/train"
)

const (
	barInterval   = 100 * time.Millisecond
	epochInterval = 2 * time.Second  // after which any epoch gets a line
	lineInterval  = 10 * time.Second // between signs of life within an epoch, if there is no bar
)

// progressMeter keeps a bar moving on a terminal, and prints a few lasting lines anywhere.
type progressMeter struct {
	out   *console
	now   func() time.Time
	width func() int // of the terminal, or 0

	// The pace is measured from the first step, which includes compiling.
	firstStep              int
	started, drawn, logged time.Time
}

func (m *progressMeter) show(p train.Progress) {
	now := m.now()
	if m.started.IsZero() {
		m.firstStep, m.started, m.drawn, m.logged = p.Step, now, now, now
	}
	milestone := p.Epoch == 1 || p.Step == p.Steps || p.Epoch%max((p.Epochs+9)/10, 1) == 0
	silence := now.Sub(m.logged)
	switch {
	case p.EpochEnded && (milestone || silence >= epochInterval):
		m.out.progressf("epoch %*d/%d  %v", len(fmt.Sprint(p.Epochs)), p.Epoch, p.Epochs, figuresOf(p))
		m.logged = now
	case now.Sub(m.drawn) >= barInterval:
		m.drawn = now
		if width := m.width(); width > 0 {
			m.out.status(bar(p, m.left(p, now), width))
		} else if silence >= lineInterval {
			m.out.progressf("step %d/%d  train loss %.4f  %v left", p.Step, p.Steps, p.TrainLoss, m.left(p, now))
			m.logged = now
		}
	}
}

func (m *progressMeter) left(p train.Progress, now time.Time) time.Duration {
	const longest = 1e9 // seconds, well within a Duration
	seconds := now.Sub(m.started).Seconds() * float64(p.Steps-p.Step) / float64(max(p.Step-m.firstStep, 1))
	return time.Duration(min(seconds, longest)+0.5) * time.Second
}

// bar is narrower than the terminal, since a line that wraps cannot be redrawn.
func bar(p train.Progress, left time.Duration, width int) string {
	done := float64(p.Step) / float64(p.Steps)
	text := fmt.Sprintf("%3d%%  %v left  epoch %d/%d  train loss %.4f", int(100*done), left, p.Epoch, p.Epochs, p.TrainLoss)
	if cells := min(width-60, 30); cells >= 10 {
		full := int(done * float64(cells))
		text = "[" + strings.Repeat("=", full) + strings.Repeat(" ", cells-full) + "] " + text
	}
	return text[:min(len(text), width-1)]
}
