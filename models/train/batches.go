package train

import (
	"context"
	"errors"
	"iter"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train/internal/batch"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
	"github.com/rdcc/rdcc/models/train/internal/fit"
)

// Batches is training data that is made or read a batch at a time, because it is
// augmented or does not fit in memory.
type Batches struct {
	// Epoch yields the batches of an epoch, which counts from 1. They may differ in their
	// rows, and may reuse one another's memory. A batch's X and Y must both be set.
	//
	// It is called again for an epoch that is resumed, and to find where a run diverged.
	// Those give the same bits only if it yields the same batches again, so seed any
	// shuffling or noise with the epoch. Ranks must all get the same, whole batches.
	Epoch func(epoch int) iter.Seq2[data.Set, error]
	// PerEpoch is how many batches of each epoch are used, so an epoch need have no end.
	// If it is 0, those of the first epoch are counted in advance. No epoch may have fewer.
	PerEpoch int

	// Test is measured after each epoch, and Validation decides when to stop early. Either may be empty.
	Test, Validation data.Set
	// Encoding, which may be nil, is as in [data.Dataset].
	Encoding *data.Encoding
}

// FitBatches is [FitContext] on batches from an iterator. Options.Batch must be 0,
// and early stopping needs validation rows.
func FitBatches(ctx context.Context, network models.Layer, batches Batches, options Options) (*Result, error) {
	group, err := consensus.New(options.Ranks)
	if err != nil {
		return nil, err
	}
	dataset, stream, err := batches.open(ctx, options)
	if err != nil {
		return nil, group.Leave(err)
	}
	run, dataset, err := startRun(group, network, dataset, options)
	if err != nil {
		return nil, group.Leave(err)
	}
	return run.train(ctx, dataset, stream, options)
}

// open returns a data set whose training rows are a copy of the first batch. That
// sizes the network, and is the sample on which a run's best weights are judged.
func (b Batches) open(ctx context.Context, o Options) (*data.Dataset, *fit.Stream, error) {
	switch {
	case b.Epoch == nil || b.PerEpoch < 0:
		return nil, nil, errors.New("the batches need an Epoch function, and a PerEpoch that is not negative")
	case o.Batch != 0:
		return nil, nil, errors.New("the iterator decides the size of each batch: leave out Options.Batch")
	}
	source := batch.Source{Epoch: b.Epoch, PerEpoch: b.PerEpoch}
	first, err := source.Survey(ctx)
	if err != nil {
		return nil, nil, err
	}
	return &data.Dataset{Train: first, Test: b.Test, Encoding: b.Encoding}, &fit.Stream{Source: source, Validation: b.Validation}, nil
}
