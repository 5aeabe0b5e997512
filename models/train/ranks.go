package train

import (
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
)

// Agree lets ranks fail together. Each passes its own error or nil, and gets that
// error back, or else the error of the first rank that has one. Call it on every
// rank before an exchange of your own that a failure could keep one from reaching.
// A rank that calls it with an error in place of [Fit] makes Fit fail on the others.
// With nil ranks it returns the error.
func Agree(ranks models.Ranks, own error) error {
	group, err := consensus.New(ranks)
	if err != nil {
		return err
	}
	return group.Leave(own)
}

// LoadAmong is [Load] for every rank at once. Only rank 0 reads the path, so the
// ranks need no file system in common. If there is no run there, the error is an
// [fs.ErrNotExist] on all of them.
func LoadAmong(ranks models.Ranks, path string, network models.Layer, options models.Options) (*Run, error) {
	group, err := consensus.New(ranks)
	if err != nil {
		return nil, err
	}
	file, err := checkpoint.Fetch(group, path, nil)
	var run *Run
	if file != nil {
		run, err = restore(file, path, network, options)
	}
	if err := group.Leave(err); err != nil {
		return nil, err
	}
	if run == nil {
		return nil, checkpoint.NotFound{Path: checkpoint.Locate(path)}
	}
	return run, nil
}
