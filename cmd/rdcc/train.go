package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/zoo"
)

// training is the train command's settings.
type training struct {
	model     string
	entry     *lang.Program
	path      string
	data      data.Options
	options   train.Options
	optimizer string
	rate      float64
	asJSON    bool
}

func trainCommand() *cobra.Command {
	t := &training{model: "mlp"}
	command := &cobra.Command{
		Use:   "train [MODEL]",
		Short: "Train a model and save it",
		Long:  "Train a model and save it as DIR/model.safetensors.\n\nMODEL is one of: " + strings.Join(zoo.Names(), ", ") + ". The default is mlp.",
		Example: `  rdcc train
  rdcc train mlp --data flowers.csv --target species --out runs/flowers
  rdcc train mlp --data fashion-mnist/ --epochs 5 --batch 128`,
		Args:    cobra.MaximumNArgs(1),
		PreRunE: func(_ *cobra.Command, args []string) error { return t.validate(args) },
		RunE:    work(t.run),
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&t.path, "data", "", "`PATH` of a CSV file or a folder of IDX files (default the built-in digits)")
	flags.StringVar(&t.data.Target, "target", "", "`COLUMN` to predict (default the last)")
	flags.StringVar(&t.data.Test, "test", "", "`PATH` of a test set")
	flags.Float64Var(&t.data.Holdout, "holdout", 0.2, "`FRACTION` of the rows to test on, if there is no test set")
	countFlag(command, &t.options.Epochs, "epochs", train.DefaultEpochs, "passes over the data")
	countFlag(command, &t.options.Steps, "steps", 0, "steps to take, in place of --epochs")
	countFlag(command, &t.options.Batch, "batch", train.DefaultBatch, "rows in each step")
	flags.StringVar(&t.optimizer, "optimizer", "adam", "`NAME` of the optimiser: adam or sgd")
	flags.Float64Var(&t.rate, "lr", 0.001, "learning rate `X`")
	flags.Uint64Var(&t.options.Seed, "seed", 0, "seed `N` of the weights, the hold-out and the order of rows")
	threadsFlag(command, &t.options.Threads)
	flags.StringVar(&t.options.Dir, "out", "", "`DIR` to save the run in (default a new folder under runs/)")
	jsonFlag(command, &t.asJSON)
	return command
}

func (t *training) validate(args []string) (err error) {
	if len(args) > 0 {
		t.model = args[0]
	}
	if !(t.rate > 0) || math.IsInf(t.rate, 1) {
		return fmt.Errorf("--lr must be a positive number, not %v", t.rate)
	}
	if h := t.data.Holdout; math.IsNaN(h) || h < 0 || h >= 1 {
		return fmt.Errorf("--holdout must be at least 0 and less than 1, not %v", h)
	}
	switch strings.ToLower(t.optimizer) {
	case "adam":
		t.options.Optimizer = models.Adam{Rate: t.rate}
	case "sgd":
		t.options.Optimizer = models.SGD{Rate: t.rate}
	default:
		return fmt.Errorf("--optimizer must be adam or sgd, not %q", t.optimizer)
	}
	t.data.Seed = t.options.Seed
	t.entry, err = zoo.Find(t.model)
	return err
}

func (t *training) run(out *console, _ []string) error {
	dataset, err := data.Load(t.path, t.data)
	if err != nil {
		return err
	}
	if t.options.Dir == "" {
		if t.options.Dir, err = newRunFolder(t.model); err != nil {
			return err
		}
		// This removes the folder only if it is still empty.
		defer func() { _ = os.Remove(t.options.Dir) }()
	}
	report := newTrainingReport(out, t.asJSON)
	report.start(t.model, cmp.Or(t.path, "the built-in digits"), dataset)
	t.options.Progress = report.progress
	result, err := train.Fit(t.entry.Network(dataset.Encoding.Outputs()), dataset, t.options)
	out.clearStatus()
	if err != nil {
		return err
	}
	report.finish(result, dataset, t.options.Dir)
	return nil
}

// newRunFolder creates a folder that no other run has, even one started at once.
func newRunFolder(model string) (string, error) {
	stem := filepath.Join("runs", model+time.Now().Format("-20060102-150405"))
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
