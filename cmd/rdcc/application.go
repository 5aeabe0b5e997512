package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// application is what eval and predict share: a trained run, applied to a file.
type application struct {
	path    string
	format  data.Format
	options models.Options
}

func (a *application) register(command *cobra.Command) {
	command.PreRunE = func(*cobra.Command, []string) error { return a.format.Validate() }
	command.Flags().SortFlags = false
	command.Flags().StringVar(&a.path, "data", "", dataUsage)
	formatFlags(command, &a.format)
	threadsFlag(command, &a.options.Threads)
}

func (a *application) load(out *console, dir string) (*train.Run, error) {
	if err := checkStdoutNotInput(out, a.path, dir, filepath.Join(dir, train.FileName)); err != nil {
		return nil, err
	}
	run, err := train.Load(dir, nil, a.options)
	if err == nil && run.Encoding == nil {
		err = fmt.Errorf("%s was trained on tensors, so it cannot read files", dir)
	}
	if err == nil {
		warnIfUnfinished(out, dir, run)
	}
	return run, err
}
