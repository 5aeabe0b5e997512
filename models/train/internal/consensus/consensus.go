// Package consensus keeps the ranks of a run in agreement.
//
// Ranks must make the same collective calls in the same order, so one that fails
// or is interrupted cannot simply return: the others would wait for it for ever.
// Every collective call is therefore preceded by a vote, which is the sum of a
// small vector of flags, and each rank votes once more when it leaves. A rank that
// gives up anywhere meets the others at their next vote, where they learn of it
// and skip the call that they were about to make.
package consensus

import (
	"cmp"
	"errors"
	"fmt"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
)

// Group is the ranks of a run, as one of them sees them. It implements
// [models.Ranks], with a vote before each call. A group of one makes no calls.
type Group struct {
	ranks  models.Ranks // nil in a group of one
	ballot *tensor.Dense

	requested, granted Requests
	failure            error // after which there are no more calls
}

// Requests are what one rank may ask for, and all must then do before the same step.
type Requests struct{ Stop, Checkpoint bool }

// The flags on a ballot. One for each rank follows, to say that it has failed.
const (
	stopFlag = iota
	checkpointFlag
	interruptFlag
	answerFlag
	failureFlags
)

// ErrInterrupted is what every rank gets when one calls [Group.Interrupt].
var ErrInterrupted = errors.New("training was interrupted")

// New returns the group of some ranks, or for nil that of this process alone.
func New(ranks models.Ranks) (*Group, error) {
	switch {
	case ranks == nil:
		return &Group{}, nil
	case ranks.Rank() < 0 || ranks.Rank() >= ranks.Size():
		return nil, fmt.Errorf("there is no rank %d among %d", ranks.Rank(), ranks.Size())
	case ranks.Size() == 1:
		return &Group{}, nil
	}
	ballot := tensor.New(tensor.Of(tensor.Float32), tensor.WithShape(failureFlags+ranks.Size()))
	return &Group{ranks: ranks, ballot: ballot}, nil
}

// IsAlone reports whether this process is the only rank.
func (g *Group) IsAlone() bool { return g.ranks == nil }

// IsLeader reports whether this is rank 0, which has the run's folder.
func (g *Group) IsLeader() bool { return g.Rank() == 0 }

// Rank is this process's number, from 0.
func (g *Group) Rank() int {
	if g.IsAlone() {
		return 0
	}
	return g.ranks.Rank()
}

// Size is the number of ranks.
func (g *Group) Size() int {
	if g.IsAlone() {
		return 1
	}
	return g.ranks.Size()
}

// Sum replaces a tensor's elements by their sums over all ranks.
func (g *Group) Sum(values *tensor.Dense) error {
	if err := g.Barrier(); err != nil || g.IsAlone() {
		return err
	}
	g.failure = g.ranks.Sum(values)
	return g.failure
}

// Broadcast returns the content that the rank numbered from has passed.
func (g *Group) Broadcast(content []byte, from int) ([]byte, error) {
	if err := g.Barrier(); err != nil || g.IsAlone() {
		return content, err
	}
	content, g.failure = g.ranks.Broadcast(content, from)
	return content, g.failure
}

// Barrier waits for all the ranks, and fails if one of them has.
func (g *Group) Barrier() error {
	_, err := g.vote(motion{})
	return err
}

// Any reports whether the answer is true on some rank.
func (g *Group) Any(answer bool) (bool, error) { return g.vote(motion{answer: answer}) }

// Interrupt makes the others abandon their next call with [ErrInterrupted], and
// returns that too. The group can still be used.
func (g *Group) Interrupt() error {
	_, err := g.vote(motion{interrupt: true})
	return cmp.Or(err, ErrInterrupted)
}

// Leave is a rank's last call. It returns the rank's own error, or else that of the first rank with one.
func (g *Group) Leave(own error) error {
	_, others := g.vote(motion{failure: own})
	return cmp.Or(own, others)
}

// Decide returns what to do before the next step. Requests travel with that step's
// vote, so among several ranks they are granted a step later.
func (g *Group) Decide(own Requests) Requests {
	if g.IsAlone() {
		return own
	}
	// The leader's clock is the one that counts, and it is still due while its last request is being granted.
	own.Checkpoint = own.Checkpoint && g.IsLeader() && !g.granted.Checkpoint
	g.requested = own
	return g.granted
}

// A motion is what a rank brings to one vote, beside its standing requests.
type motion struct {
	answer, interrupt bool
	failure           error
}

// vote sums the ranks' flags, and returns whether any answered true.
func (g *Group) vote(own motion) (anyTrue bool, err error) {
	if g.IsAlone() || g.failure != nil {
		return own.answer, g.failure
	}
	flags := g.ballot.Float32s()
	clear(flags)
	flags[stopFlag] = oneIf(g.requested.Stop)
	flags[checkpointFlag] = oneIf(g.requested.Checkpoint)
	flags[interruptFlag] = oneIf(own.interrupt)
	flags[answerFlag] = oneIf(own.answer)
	flags[failureFlags+g.Rank()] = oneIf(own.failure != nil)
	g.failure = g.ranks.Sum(g.ballot)
	if g.failure != nil {
		return false, g.failure
	}

	g.granted = Requests{Stop: flags[stopFlag] > 0, Checkpoint: flags[checkpointFlag] > 0}
	for rank, failed := range flags[failureFlags:] {
		if failed > 0 {
			g.failure = g.fetchFailure(rank, own.failure)
			return false, g.failure
		}
	}
	if flags[interruptFlag] > 0 {
		return false, ErrInterrupted
	}
	return flags[answerFlag] > 0, nil
}

// fetchFailure gives every rank the text of one rank's error.
func (g *Group) fetchFailure(rank int, own error) error {
	var text []byte
	if own != nil {
		text = []byte(own.Error())
	}
	text, err := g.ranks.Broadcast(text, rank)
	if err != nil {
		return err
	}
	return fmt.Errorf("rank %d: %s", rank, text)
}

func oneIf(yes bool) float32 {
	if yes {
		return 1
	}
	return 0
}
