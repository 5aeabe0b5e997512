package models

import (
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/internal/rowwise"
)

// Ranks is one process's view of those that train a model together. Package
// models/train/mpi provides one. Every rank makes the same calls in the same
// order, and each call may wait for the others.
type Ranks interface {
	// Rank is this process's number, from 0 and below Size.
	Rank() int
	Size() int
	// Sum replaces the elements of a contiguous float32 or float64 tensor by their
	// sums over all ranks, which must have the same bits on each.
	Sum(values *tensor.Dense) error
	// Broadcast returns the content that the rank numbered from has passed.
	Broadcast(content []byte, from int) ([]byte, error)
}

// shard is one rank's run of rows in a batch.
type shard struct{ rowwise.Shard }

// shardOf divides a batch as evenly as can be. Rank 0 always has a row.
func shardOf(batch int, ranks Ranks) shard {
	start := func(rank int) int { return (rank*batch + ranks.Size() - 1) / ranks.Size() }
	first := start(ranks.Rank())
	return shard{rowwise.Shard{First: first, Count: start(ranks.Rank()+1) - first, Batch: batch}}
}

// pool fills a tensor that has a row for each of the batch's. Each rank writes
// its own rows, if it has any, and receives the others.
func (s shard) pool(all *tensor.Dense, ranks Ranks, write func(own []byte) error) error {
	clear(all.Raw)
	if width := len(all.Raw) / s.Batch; s.Count > 0 {
		if err := write(all.Raw[s.First*width:][:s.Count*width]); err != nil {
			return err
		}
	}
	return ranks.Sum(all)
}
