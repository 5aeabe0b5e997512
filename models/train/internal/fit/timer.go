package fit

import (
	"cmp"
	"time"
)

const (
	checkpointInterval = 3 * time.Second
	// Epochs that are shorter than this reach metrics.csv several at a time.
	metricsInterval = time.Second
	// A periodic task waits for at least this many times as long as it took.
	waitPerTimeTaken = 20
)

// timer says when a periodic task is due.
type timer struct {
	interval time.Duration
	isChosen bool // by the user, so it is never stretched
	due      time.Time
	lastTook time.Duration
}

func newTimer(chosen, usual time.Duration) timer {
	interval := cmp.Or(chosen, usual)
	return timer{interval: interval, isChosen: chosen != 0, due: time.Now().Add(interval)}
}

func (t *timer) isDue() bool { return time.Until(t.due) <= 0 }

// run does the task and sets the next time for it.
func (t *timer) run(task func() error) error {
	start := time.Now()
	err := task()
	took := time.Since(start)
	wait := t.interval
	if !t.isChosen {
		// The last two times count, since a checkpoint is made in two parts.
		wait = max(wait, waitPerTimeTaken*(t.lastTook+took))
	}
	t.lastTook = took
	t.due = time.Now().Add(wait)
	return err
}
