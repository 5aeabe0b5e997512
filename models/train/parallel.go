package train

import (
	"crypto/sha256"
	"fmt"
	"os"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/safetensors"
)

// parallelStepper takes a rank's part of each step.
type parallelStepper struct {
	*models.Trainer
	part *models.ParallelTrainer
}

func (p parallelStepper) Step(x, y *tensor.Dense) (float64, error) { return p.part.Step(x, y) }

func (p parallelStepper) lodge(batch *slot) (err error) {
	batch.first, batch.count, err = p.part.Prepare(batch.X, batch.Y)
	return err
}

// shareCheckpoint gives every rank the leader's checkpoint, if it has one, so
// that they need no file system in common.
func (s *session) shareCheckpoint(saved *checkpoint) (_ *checkpoint, err error) {
	var content []byte
	if saved != nil {
		if content, err = os.ReadFile(saved.path); err != nil {
			return nil, err
		}
	}
	if content, err = s.team.Broadcast(content, 0); err != nil || s.team.leads() || len(content) == 0 {
		return saved, err
	}
	file, err := safetensors.Parse(content)
	if err != nil {
		return nil, err
	}
	saved = &checkpoint{path: s.options.Dir}
	return saved, saved.decode(file)
}

// compareRanks refuses ranks that would not keep the same weights. Nothing else
// would show it, since they exchange only gradients.
func (s *session) compareRanks() error {
	network, err := s.run.Model.Diagram(1)
	if err != nil {
		return err
	}
	identity := []byte(network.String())
	if source := s.run.source(); source != nil {
		identity = append(identity, source.Content...)
	}
	for _, fact := range []struct {
		name   string
		value  any
		advice string
	}{
		{"the seed", s.Seed, ""},
		{"the data's fingerprint", s.Data, "; give every machine the same files"},
		{"the batch size", s.Batch, ""},
		{"the patience", s.Patience, ""},
		{"the number of validation rows", s.Validation, ""},
		{"the number of steps", s.Steps, ""},
		{"the optimiser", s.Optimizer, ""},
		{"whether a loss is given", s.OwnLoss, ""},
		{"the network's hash", fmt.Sprintf("%.8x", sha256.Sum256(identity)), ""},
		{"the weights' hash", s.run.WeightsSHA256()[:16], ""},
		{"the kernel set", s.stepper.Kernels(), "; set RDCC_KERNELS to one that every machine has"},
	} {
		own := fmt.Sprint(fact.value)
		leaders, err := s.team.Broadcast([]byte(own), 0)
		if err != nil {
			return err
		}
		if own != string(leaders) {
			return fmt.Errorf("%s is %s, but on rank 0 it is %s%s", fact.name, own, leaders, fact.advice)
		}
	}
	// The leader must not start a run in its folder before it has heard from the others.
	return s.team.vote(nil)
}
