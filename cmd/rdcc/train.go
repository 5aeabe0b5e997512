package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// training is the train command's settings.
type training struct {
	model     string
	path      string
	data      data.Options
	options   train.Options
	optimizer optimizerFlags
	loss      lossFlags
	asJSON    bool
}

func trainCommand() *cobra.Command {
	t := &training{model: "mlp"}
	command := &cobra.Command{
		Use:   "train [MODEL]",
		Short: "Train a model and save it",
		Long: `Train a model and save it as DIR/model.safetensors.

` + modelHelp() + `
The default is mlp. A run goes on from its weights, into a new folder.

A file of data is text if its name ends in .txt, .text or .md and there is no
--target, or if there is a --context. Any other file is a table.`,
		Example: `  rdcc train
  rdcc train mlp --data flowers.csv --target species --out runs/flowers
  rdcc train mlp --data fashion-mnist/ --epochs 5 --batch 128
  rdcc train gpt --data notes.txt --batch 16 --steps 3000 --schedule cosine
  rdcc train net.rdc --optimizer adamw --weight-decay 0.1 --clip 1`,
		Args:    cobra.MaximumNArgs(1),
		PreRunE: func(_ *cobra.Command, args []string) error { return t.validate(args) },
		RunE:    work(t.run),
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&t.path, "data", "", "`PATH` of a CSV file, a text file or a folder of IDX files (default the built-in digits)")
	flags.StringVar(&t.data.Target, "target", "", "`COLUMN` to predict (default the last)")
	flags.StringVar(&t.data.Test, "test", "", "`PATH` of a test set")
	numberFlag(command, &t.data.Holdout, "holdout", 0.2, fraction, "`FRACTION` of the data to test on, if there is no test set")
	countFlag(command, &t.data.Context, "context", 0, fmt.Sprintf("characters that a text model sees at once (default %d)", data.DefaultContext))
	countFlag(command, &t.options.Epochs, "epochs", train.DefaultEpochs, "passes over the data")
	countFlag(command, &t.options.Steps, "steps", 0, "steps to take, in place of --epochs")
	countFlag(command, &t.options.Batch, "batch", train.DefaultBatch, "rows in each step")
	t.optimizer.register(command)
	t.loss.register(command)
	seedFlag(command, &t.options.Seed, "seed of the weights, the hold-out and the order of rows")
	threadsFlag(command, &t.options.Threads)
	flags.StringVar(&t.options.Dir, "out", "", "`DIR` to save the run in (default a new folder under runs/)")
	jsonFlag(command, &t.asJSON)
	return command
}

func (t *training) validate(args []string) error {
	if len(args) > 0 {
		t.model = args[0]
	}
	if t.data.Context != 0 && t.data.Target != "" {
		return errors.New("--context is for text and --target is for tables: give only one")
	}
	t.data.Seed = t.options.Seed
	return cmp.Or(t.optimizer.validate(), t.loss.validate(), checkModelName(t.model))
}

// prepare opens the model and the data, and settles what depends on them.
func (t *training) prepare() (*train.Run, *data.Dataset, error) {
	m, err := openModel(t.model, models.Options{Seed: t.options.Seed, Threads: t.options.Threads})
	if err != nil {
		return nil, nil, err
	}
	run, dataset, err := m.withData(t.path, t.data)
	if err != nil {
		return nil, nil, err
	}
	steps, err := train.Steps(dataset, t.options)
	if err != nil {
		return nil, nil, err
	}
	if t.options.Optimizer, err = t.optimizer.build(steps); err != nil {
		return nil, nil, err
	}
	t.options.Loss, err = t.loss.build(run, dataset)
	return run, dataset, err
}

func (t *training) run(out *console, _ []string) error {
	run, dataset, err := t.prepare()
	if err != nil {
		return err
	}
	if t.options.Dir == "" {
		if t.options.Dir, err = newRunFolder(run.Program.Name()); err != nil {
			return err
		}
		// This removes the folder only if it is still empty.
		defer func() { _ = os.Remove(t.options.Dir) }()
	}
	report := newTrainingReport(out, t.asJSON)
	report.start(t.model, cmp.Or(t.path, "the built-in digits"), dataset)
	t.options.Progress = report.progress
	result, err := run.Continue(dataset, t.options)
	out.clearStatus()
	if err != nil {
		return err
	}
	report.finish(result, dataset, t.options.Dir)
	return nil
}

// newRunFolder creates a folder that no other run has, even one started at once.
func newRunFolder(model string) (string, error) {
	stem := filepath.Join("runs", filepath.Base(model)+time.Now().Format("-20060102-150405"))
	dir, err := stem, os.MkdirAll("runs", 0o777)
	for n := 2; err == nil; n++ {
		if err = os.Mkdir(dir, 0o777); err == nil {
			return dir, nil
		} else if errors.Is(err, fs.ErrExist) {
			dir, err = fmt.Sprint(stem, "-", n), nil
		}
	}
	return "", fmt.Errorf("cannot make a folder for the run, so name one with --out: %w", err)
}
