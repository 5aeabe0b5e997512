package train

import (
	"context"
	"errors"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
	"github.com/rdcc/rdcc/models/train/internal/fit"
)

// Fit trains a network from fresh weights. The data set needs an encoding only
// for naming classes and restoring units. With a loss of your own, the outputs
// need not have the targets' shape.
func Fit(network models.Layer, dataset *data.Dataset, options Options) (*Result, error) {
	return FitContext(context.Background(), network, dataset, options)
}

// FitContext is [Fit], and stops as [Run.ContinueContext] does.
func FitContext(ctx context.Context, network models.Layer, dataset *data.Dataset, options Options) (*Result, error) {
	group, err := consensus.New(options.Ranks)
	if err != nil {
		return nil, err
	}
	run, dataset, err := startRun(group, network, dataset, options)
	if err != nil {
		return nil, group.Leave(err)
	}
	return run.ContinueContext(ctx, dataset, options)
}

// Continue trains from the run's present weights, which it changes, with a fresh
// optimiser and history, unless the options resume a checkpoint. Load the data
// with the run's encoding in [data.Options]. The model keeps the threads that it
// was made with.
func (r *Run) Continue(dataset *data.Dataset, options Options) (*Result, error) {
	return r.ContinueContext(context.Background(), dataset, options)
}

// ContinueContext is [Run.Continue]. When the context ends it saves a checkpoint
// and returns an error that wraps the context's. Then, and when a checkpoint
// cannot be written, it also returns the result so far, which [Run.Save] can
// put elsewhere.
//
// A run that diverges is left with its best weights, and saves those. If it has
// stopped being finite it returns a [*Divergence]; if its loss has only grown to
// many times its best, the result's notes say so.
func (r *Run) ContinueContext(ctx context.Context, dataset *data.Dataset, options Options) (*Result, error) {
	return r.train(ctx, dataset, nil, options)
}

// train takes its batches from the stream, unless that is nil.
func (r *Run) train(ctx context.Context, dataset *data.Dataset, stream *fit.Stream, options Options) (*Result, error) {
	group, err := consensus.New(options.Ranks)
	if err != nil {
		return nil, err
	}
	session, err := r.openSession(group, dataset, stream, options)
	if err != nil {
		return nil, group.Leave(err)
	}
	defer session.Close()

	// The run follows the session, so that a callback can look at it.
	r.training, r.History, r.loaded = session.Record, historyOf(session.History), nil
	outcome, err := session.Train(ctx, func(p fit.Progress) {
		r.History = append(r.History, historyOf(session.History[min(len(r.History), len(session.History)):])...)
		if options.Progress != nil {
			options.Progress(progressOf(p))
		}
	})
	r.History = historyOf(session.History)
	if d, ok := errors.AsType[*fit.Divergence](err); ok {
		err = &Divergence{Step: d.Step, Variable: d.Variable, Loss: d.Loss, Cause: d.Cause, kept: d.Kept}
	}
	err = group.Leave(err)
	if outcome == nil {
		return nil, err
	}
	return &Result{Run: r, Final: progressOf(outcome.Final), Kernels: outcome.Kernels, Notes: outcome.Notes}, err
}
