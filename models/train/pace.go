package train

import (
	"cmp"
	"time"
)

const (
	checkpointInterval = 3 * time.Second
	// Epochs that are shorter than this reach metrics.csv several at a time.
	metricsInterval = time.Second
	// A chore waits for at least this many times as long as it took.
	choreSpacing = 20
)

// pace says when a chore is due.
type pace struct {
	interval, wait time.Duration
	exact          bool
	last           time.Time
	took           time.Duration // the last time
}

func newPace(chosen, usual time.Duration) pace {
	interval := cmp.Or(chosen, usual)
	return pace{interval: interval, wait: interval, exact: chosen != 0, last: time.Now()}
}

func (p *pace) due() bool { return time.Since(p.last) >= p.wait }

// do allows for the last two times, since a checkpoint is made in two parts.
func (p *pace) do(chore func() error) error {
	start := time.Now()
	err := chore()
	before := p.took
	if p.last, p.took = time.Now(), time.Since(start); !p.exact {
		p.wait = max(p.interval, choreSpacing*(before+p.took))
	}
	return err
}
