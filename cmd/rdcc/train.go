package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train"
)

// training is the train command's settings.
type training struct {
	job       *job
	flags     *pflag.FlagSet
	model     string
	named     bool // the model was given, and is not just the default
	recalled  bool // there is a checkpoint to resume
	path      string
	data      data.Options
	options   train.Options
	optimizer optimizerFlags
	loss      lossFlags
	weights   weightFlags
	asJSON    bool
}

func trainCommand(job *job) *cobra.Command {
	t := &training{job: job, model: "mlp"}
	command := &cobra.Command{
		Use:   "train [MODEL]",
		Short: "Train a model and save it",
		Long: `Train a model and save it as DIR/model.safetensors.

` + modelHelp() + `
The default is mlp. A run given as MODEL goes on from its weights, into a new folder.

The run is saved every few seconds and when it is interrupted, beside metrics.csv
and report.html. With --resume it ends just as if it had never stopped.

A file of data is text if its name ends in .txt, .text or .md and there is no
--target, or if there is a --context. Any other format is told by its content.

Under mpirun, an rdcc built with -tags mpi divides each batch among the ranks.`,
		Example: `  rdcc train
  rdcc train mlp --data flowers.csv --target species --out runs/flowers
  rdcc train --out runs/flowers --resume
  rdcc train mlp --data fashion-mnist/ --epochs 5 --batch 128
  rdcc train gpt --data notes.txt --batch 16 --steps 3000 --schedule cosine
  rdcc train net.rdc --optimizer adamw --weight-decay 0.1 --clip 1
  mpirun -n 4 rdcc train cnn --data fashion-mnist/ --batch 256`,
		PreRunE: func(_ *cobra.Command, args []string) error { return t.validate(args) },
		RunE:    work(t.run),
	}
	t.register(command)
	return command
}

func (t *training) register(command *cobra.Command) {
	flags := command.Flags()
	t.flags, flags.SortFlags = flags, false
	flags.StringVar(&t.path, "data", "", dataUsage+" (default the built-in digits)")
	flags.StringVar(&t.data.Target, "target", "", "`COLUMN` to predict (default the last)")
	flags.StringVar(&t.data.Test, "test", "", "`PATH` of a test set")
	numberFlag(command, &t.data.Holdout, "holdout", 0.2, fraction, "`FRACTION` of the data to test on, if there is no test set")
	countFlag(command, &t.data.Context, "context", 0, fmt.Sprintf("characters that a text model sees at once (default %d)", data.DefaultContext))
	countFlag(command, &t.options.Epochs, "epochs", 0, fmt.Sprintf("passes over the data (default %d, or as many as make %d steps, stopping early)", train.DefaultEpochs, train.DefaultSteps))
	countFlag(command, &t.options.Steps, "steps", 0, "steps to take, in place of --epochs")
	wholeFlag(command, &t.options.Patience, "patience", 0, "stop after so many epochs without a better validation loss, and keep the best weights; 0 never stops (default 5 epochs or 300 steps, but 0 with --epochs or --steps)")
	countFlag(command, &t.options.Batch, "batch", train.DefaultBatch, "rows in each step")
	t.optimizer.register(command)
	t.loss.register(command)
	t.weights.register(command)
	seedFlag(command, &t.options.Seed, "seed of the weights, the hold-out and the order of rows")
	threadsFlag(command, &t.options.Threads)
	flags.StringVar(&t.options.Dir, "out", "", "`DIR` to save the run in (default a new folder under runs/)")
	flags.BoolVar(&t.options.Resume, "resume", false, "go on with the run in --out; a larger --epochs or --steps extends it")
	flags.DurationVar(&t.options.Interval, "checkpoint-every", 0, "time between checkpoints")
	flags.Lookup("checkpoint-every").Hidden = true
	jsonFlag(command, &t.asJSON)
	columnFlags(command, &t.data)
	formatFlags(command, &t.data.Format)
}

func (t *training) validate(args []string) error {
	if len(args) > 1 {
		return fmt.Errorf("train takes one argument, the model, but got %d; data goes after --data", len(args))
	}
	t.named = len(args) > 0
	if t.named {
		t.model = args[0]
	}
	if t.options.Resume && t.options.Dir == "" {
		return errors.New("--resume needs --out DIR, the folder of the run")
	}
	if t.data.Context != 0 && t.data.Target != "" {
		return errors.New("--context is for text and --target is for tables: give only one")
	}
	return cmp.Or(t.data.Format.Validate(), t.loss.validate(), checkModelName(t.model))
}

// open returns the model, which on resuming comes with the flags that it had.
func (t *training) open(out *console) (m *model, err error) {
	options := models.Options{Seed: t.options.Seed, Threads: t.options.Threads}
	if t.options.Resume {
		m, err = t.recall(out, options)
		if err != nil {
			return nil, err
		}
		t.recalled = m != nil
	}
	t.data.Seed = t.options.Seed
	if t.flags.Changed("patience") && t.options.Patience == 0 {
		t.options.Patience = -1
	}
	if err := t.optimizer.validate(); err != nil {
		return nil, misuse{err}
	}
	if t.recalled {
		return m, nil
	}
	m, err = openModel(t.model, options)
	if err == nil {
		warnIfUnfinished(out, t.model, m.trained)
	}
	return m, err
}

// prepare opens the model and the data, and settles what depends on them.
func (t *training) prepare(out *console) (*train.Run, *data.Dataset, error) {
	if err := t.joinRanks(); err != nil {
		return nil, nil, err
	}
	m, err := t.open(out)
	if err == nil {
		err = t.checkOutputs()
	}
	if err == nil {
		err = t.shareInput()
	}
	if err != nil {
		return nil, nil, err
	}
	run, dataset, err := m.withData(t.path, t.data)
	if err != nil && t.path == "" && m.trained != nil {
		return nil, nil, fmt.Errorf("%s needs its own --data: %w", t.model, err)
	} else if err != nil {
		return nil, nil, err
	}
	if run.Program == nil && !run.Imported() {
		return nil, nil, fmt.Errorf("the network of %s was written in Go, so train it there", t.model)
	}
	// A checkpoint has later weights than the file, which may be gone by now.
	if !t.recalled {
		if err := t.weights.load(run); err != nil {
			return nil, nil, err
		}
	}
	steps, err := train.Steps(dataset, t.options)
	if err != nil {
		return nil, nil, err
	}
	t.options.Optimizer, err = t.optimizer.build(steps)
	if err != nil {
		return nil, nil, err
	}
	t.options.Loss, err = t.loss.build(run, dataset)
	return run, dataset, err
}

// checkOutputs refuses to write a report over the data, even if an earlier run wrote that
// file. The library protects other people's files, and any checkpoint.
func (t *training) checkOutputs() error {
	if t.options.Dir == "" || !t.job.leads() {
		return nil
	}
	for _, name := range []string{report.MetricsFile, report.PageFile} {
		if err := checkNotInput(filepath.Join(t.options.Dir, name), t.path, t.data.Test); err != nil {
			// The flags make sense, but the folder is in the way.
			return errors.New(err.Error())
		}
	}
	return nil
}

func (t *training) run(out *console, _ []string) error {
	run, dataset, err := t.prepare(out)
	if err != nil {
		return err
	}
	if t.options.Dir == "" && t.job.leads() {
		t.options.Dir, err = newRunFolder(run.Name())
		if err != nil {
			return err
		}
		// This removes the folder only if it is still empty.
		defer func() { _ = os.Remove(t.options.Dir) }()
	}
	if err := t.job.agree(nil); err != nil {
		return err
	}
	t.options.Settings = t.settings()
	ctx, stop := interruptible()
	defer stop()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	printer := newTrainingReport(out, t.asJSON, t.job.size())
	printer.start(t.model, cmp.Or(t.path, "the built-in digits"), dataset)
	t.options.Progress = func(p train.Progress) {
		printer.progress(p)
		if errors.Is(out.err, syscall.EPIPE) {
			cancel() // Whoever read the results has gone.
		}
	}
	result, err := run.ContinueContext(ctx, dataset, t.options)
	out.clearStatus()
	if result != nil {
		for _, note := range result.Notes {
			out.progressf("%s", note)
		}
	}
	if err != nil {
		return t.explain(out, err, result)
	}
	printer.finish(result, dataset, t.options.Dir)
	return nil
}

// explain adds what only the command knows to an error from training.
func (t *training) explain(out *console, err error, result *train.Result) error {
	switch {
	case errors.Is(err, context.Canceled):
		cause := "interrupted"
		if out.err != nil {
			cause = "interrupted by a closed standard output"
		}
		return fmt.Errorf("%s after step %d of %d; go on with: rdcc train --out %s --resume", cause, result.Final.Step, result.Final.Steps, t.options.Dir)
	case errors.Is(err, train.ErrDataChanged) && t.data.Test != "":
		return fmt.Errorf("%w: check --data %s and --test %s", err, t.path, t.data.Test)
	case errors.Is(err, train.ErrDataChanged) && t.path != "":
		return fmt.Errorf("%w: check --data %s", err, t.path)
	}
	return err
}

// newRunFolder creates a folder that no other run has, even one started at once.
func newRunFolder(model string) (string, error) {
	stem := filepath.Join("runs", filepath.Base(model)+time.Now().Format("-20060102-150405"))
	dir := stem
	err := os.MkdirAll("runs", 0o777)
	if err == nil {
		err = os.Mkdir(dir, 0o777)
		for n := 2; errors.Is(err, fs.ErrExist); n++ {
			dir = fmt.Sprint(stem, "-", n)
			err = os.Mkdir(dir, 0o777)
		}
	}
	if err != nil {
		return "", fmt.Errorf("cannot make a folder for the run, so name one with --out: %w", err)
	}
	return dir, nil
}
