package bench

import (
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
)

// session is a workload that is ready to take steps.
type session struct {
	model   *models.Model
	trainer *models.Trainer
	x       *tensor.Dense
	labels  []*tensor.Dense
	steps   int
}

func (w Workload) start(threads int) (s *session, err error) {
	s = new(session)
	if s.model, err = w.model(threads); err != nil {
		return nil, err
	}
	if s.x, s.labels, err = w.batch(s.model.Output()); err != nil {
		return nil, err
	}
	s.trainer, err = models.NewTrainer(s.model, models.CrossEntropy, models.Adam{})
	return s, err
}

// next returns the batch for another step.
func (s *session) next() (x, y *tensor.Dense) {
	s.steps++
	return s.x, s.labels[s.steps%len(s.labels)]
}
