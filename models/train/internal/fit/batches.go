package fit

import (
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/batch"
)

// openBatches readies the loader or the reader. It returns the first batch, and the validation rows.
func (s *Session) openBatches() (first, validation data.Set, err error) {
	c, plan := s.config, s.Record.Plan
	s.rows = c.Dataset.Train
	if c.Stream != nil {
		s.reader = batch.NewReader(c.Stream.Source)
		s.perEpoch = c.Stream.PerEpoch
		if plan.Validation > 0 {
			validation = c.Stream.Validation
		}
		return c.Task.WithTargets(s.rows), validation, nil
	}
	if plan.Validation > 0 {
		s.rows, validation, err = s.rows.Split(plan.Validation, plan.Seed)
		if err != nil {
			return first, validation, err
		}
	}
	s.perEpoch = divideUp(s.rows.Rows(), plan.Batch)
	s.loader, err = s.newLoader()
	if err == nil {
		first, err = s.loader.At(1)
	}
	return first, validation, err
}

func (s *Session) newLoader() (*batch.Loader, error) {
	return batch.NewLoader(s.rows, s.Record.Batch, s.Record.Seed, s.config.Task.Reconstructs())
}

// nextBatch gathers the next step's rows, and compiles the step if their number is new.
func (s *Session) nextBatch() (data.Set, error) {
	if s.reader != nil {
		return s.nextWholeBatch()
	}
	next, err := s.loader.At(s.Record.Step + 1)
	if err != nil {
		return next, err
	}
	return next, s.loader.Bind(next, s.prepare)
}

func (s *Session) prepare(rows data.Set) (to batch.Destination, err error) {
	to = batch.Destination{Inputs: rows.Inputs(), Y: rows.Y, Count: rows.Rows()}
	if s.parallel != nil {
		to.First, to.Count, err = s.parallel.PrepareMany(to.Inputs, to.Y)
	} else {
		to.Inputs, to.Y, err = s.trainer.PrepareMany(to.Inputs, to.Y)
	}
	return to, err
}

// nextWholeBatch returns all the next step's rows, even if ranks divide them.
func (s *Session) nextWholeBatch() (data.Set, error) {
	if s.reader != nil {
		next, err := s.reader.At(s.Record.Step + 1)
		return s.config.Task.WithTargets(next), err
	}
	loader, err := s.newLoader()
	if err != nil {
		return data.Set{}, err
	}
	return loader.At(s.Record.Step + 1)
}
