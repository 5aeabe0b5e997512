package main

import (
	"fmt"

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

func (a *application) load(dir string) (*train.Run, error) {
	run, err := train.Load(dir, nil, a.options)
	if err == nil && run.Encoding == nil {
		err = fmt.Errorf("%s was trained on tensors, so it cannot read files", dir)
	}
	return run, err
}
