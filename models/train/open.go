package train

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
	"github.com/rdcc/rdcc/models/train/internal/fit"
)

// startRun sizes a network for the data as the run to resume read it, if there is one.
func startRun(group *consensus.Group, network models.Layer, given *data.Dataset, o Options) (*Run, *data.Dataset, error) {
	saved, err := savedRun(group, o, nil)
	if err != nil {
		return nil, nil, err
	}
	dataset := given
	if saved != nil && given != nil {
		dataset, err = given.ReadAs(saved.Model.Encoding)
		if err != nil {
			return nil, nil, err
		}
	}
	run, err := newRun(network, dataset, models.Options{Seed: o.Seed, Threads: o.Threads}, o.Loss != nil)
	if err != nil && dataset != given {
		err = fmt.Errorf("%w; an earlier version began this run, so load the data with the run's Encoding in data.Options", err)
	}
	if err != nil {
		return nil, nil, err
	}
	run.loaded = saved
	return run, dataset, nil
}

// savedRun returns the checkpoint that the options resume, or nil.
func savedRun(group *consensus.Group, o Options, known *checkpoint.File) (*checkpoint.File, error) {
	switch {
	case !o.Resume:
		return nil, nil
	case o.Dir == "":
		return nil, errors.New("there is no folder to resume from: Options.Resume needs Options.Dir")
	}
	return checkpoint.Fetch(group, o.Dir, known)
}

func (r *Run) openSession(group *consensus.Group, dataset *data.Dataset, stream *fit.Stream, o Options) (*fit.Session, error) {
	if dataset == nil || dataset.Train.Rows() == 0 {
		return nil, fit.ErrNoRows
	}
	if err := r.checkTrainable(); err != nil {
		return nil, err
	}
	saved, err := savedRun(group, o, r.loaded)
	if err != nil {
		return nil, err
	}
	// A run that an earlier version began goes on reading its data as it did then.
	// The run itself changes only once all is well.
	opened := *r
	if saved != nil && isEarlier(saved.Model.Encoding, r.Encoding) {
		opened.Encoding = saved.Model.Encoding
	}
	dataset, err = dataset.ReadAs(opened.Encoding)
	if err != nil {
		return nil, err
	}
	if !opened.agreesWith(dataset.Encoding) {
		return nil, errors.New("the data is encoded otherwise than the run's: load it with the run's Encoding in data.Options")
	}
	request := o.request()
	request.Stream = stream
	session, err := fit.Open(fit.Config{
		Request: request, Task: opened.task(), Dataset: dataset, Group: group,
		Description: opened.describe(), Diagrams: r.storedDiagrams, Title: r.Name(),
		Dir: o.Dir, Resume: o.Resume, Loaded: saved, Interval: o.Interval,
	})
	if err == nil {
		r.Encoding = opened.Encoding
	}
	return session, err
}

func isEarlier(a, b *data.Encoding) bool { return a != nil && b != nil && a.Version < b.Version }

// agreesWith reports whether data in an encoding means what the run takes it to.
func (r *Run) agreesWith(e *data.Encoding) bool {
	if e == nil || r.Encoding == nil {
		return true
	}
	return reflect.DeepEqual(e, r.Encoding) || r.task().Reconstructs() && reflect.DeepEqual(e.Columns, r.Encoding.Columns)
}
