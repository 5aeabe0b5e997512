package fit

import (
	"crypto/sha256"
	"fmt"

	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
)

// compareRanks refuses ranks that would not keep the same weights. Nothing else
// would show it, since they exchange only gradients.
func (s *Session) compareRanks() error {
	group, plan := s.config.Group, s.Record.Plan
	if group.IsAlone() {
		return nil
	}
	network, err := s.model.Diagram(1)
	if err != nil {
		return err
	}
	identity := append([]byte(network.String()), s.config.Description.Source.Bytes()...)
	for _, fact := range []struct {
		name   string
		value  any
		advice string
	}{
		{"the seed", plan.Seed, ""},
		{"the data's fingerprint", plan.Data, "; give every machine the same files"},
		{"the batch size", plan.Batch, ""},
		{"the patience", plan.Patience, ""},
		{"the number of validation rows", plan.Validation, ""},
		{"the number of steps", plan.Steps, ""},
		{"the optimiser", plan.Optimizer, ""},
		{"whether a loss is given", plan.OwnLoss, ""},
		{"the network's hash", fmt.Sprintf("%.8x", sha256.Sum256(identity)), ""},
		{"the weights' hash", checkpoint.Export(s.model.Variables()).Hash()[:16], ""},
		{"the kernel set", s.trainer.Kernels(), "; set RDCC_KERNELS to one that every machine has"},
	} {
		own := fmt.Sprint(fact.value)
		leaders, err := group.Broadcast([]byte(own), 0)
		if err != nil {
			return err
		}
		if own != string(leaders) {
			return fmt.Errorf("%s is %s, but on rank 0 it is %s%s", fact.name, own, leaders, fact.advice)
		}
	}
	// The leader must not start a run in its folder before it has heard from the others.
	return group.Barrier()
}
