package train

import (
	"fmt"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
)

// team keeps the ranks of a run in step. They vote before every exchange, and
// once more when they leave. So a rank that fails anywhere meets the others at a
// vote, and none waits for data that will never come. A nil team is one process.
type team struct {
	ranks          models.Ranks
	ballot         *tensor.Dense
	wished, agreed wishes
	failure        error // after which there are no more exchanges
}

// wishes are what one rank may ask, and all must then do at the same step.
type wishes struct{ stop, checkpoint bool }

// The places on a ballot. One for each rank follows, to say that it has failed.
const (
	stopVotes = iota
	checkpointVotes
	failureVotes
)

func newTeam(ranks models.Ranks) (*team, error) {
	switch {
	case ranks == nil:
		return nil, nil
	case ranks.Rank() < 0 || ranks.Rank() >= ranks.Size():
		return nil, fmt.Errorf("there is no rank %d among %d", ranks.Rank(), ranks.Size())
	case ranks.Size() == 1:
		return nil, nil
	}
	return &team{ranks: ranks, ballot: tensor.New(tensor.Of(tensor.Float32), tensor.WithShape(failureVotes+ranks.Size()))}, nil
}

// leads reports whether this is the process that has the run's folder.
func (t *team) leads() bool { return t == nil || t.Rank() == 0 }

func (t *team) Rank() int { return t.ranks.Rank() }
func (t *team) Size() int { return t.ranks.Size() }

func (t *team) Sum(values *tensor.Dense) error {
	if t.vote(nil) == nil {
		t.failure = t.ranks.Sum(values)
	}
	return t.failure
}

func (t *team) Broadcast(content []byte, from int) ([]byte, error) {
	if t.vote(nil) == nil {
		content, t.failure = t.ranks.Broadcast(content, from)
	}
	return content, t.failure
}

// vote pools the wishes, and returns the error of the first rank that has one.
func (t *team) vote(own error) error {
	if t.failure != nil {
		return t.failure
	}
	votes := t.ballot.Float32s()
	clear(votes)
	votes[stopVotes], votes[checkpointVotes], votes[failureVotes+t.Rank()] = aye(t.wished.stop), aye(t.wished.checkpoint), aye(own != nil)
	if t.failure = t.ranks.Sum(t.ballot); t.failure != nil {
		return t.failure
	}
	t.agreed = wishes{votes[stopVotes] > 0, votes[checkpointVotes] > 0}
	for rank, failed := range votes[failureVotes:] {
		if failed > 0 {
			t.failure = t.hear(rank, own)
			break
		}
	}
	return t.failure
}

func aye(yes bool) float32 {
	if yes {
		return 1
	}
	return 0
}

// hear fetches a rank's error.
func (t *team) hear(rank int, own error) error {
	var text []byte
	if own != nil {
		text = []byte(own.Error())
	}
	text, err := t.ranks.Broadcast(text, rank)
	if err != nil {
		return err
	}
	return fmt.Errorf("rank %d: %s", rank, text)
}

// decide returns what to do before the next step. Wishes travel with that step's
// vote, so among ranks they are granted a step later.
func (t *team) decide(own wishes) wishes {
	if t == nil {
		return own
	}
	t.wished = wishes{own.stop, own.checkpoint && t.leads() && !t.agreed.checkpoint}
	return t.agreed
}

// follow returns the leader's answer to a question that only it can settle.
func (t *team) follow(answer bool) (bool, error) {
	if t == nil {
		return answer, nil
	}
	content, err := t.Broadcast([]byte{byte(aye(answer))}, 0)
	return err == nil && content[0] == 1, err
}

// leave ends a run on every rank with an error, if it has ended so on any.
func (t *team) leave(own error) error {
	if t == nil {
		return own
	}
	if others := t.vote(own); own == nil {
		return others
	}
	return own
}
