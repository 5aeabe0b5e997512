package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/weights"
)

// weightFlags gives MODEL the weights in a file.
type weightFlags struct {
	path    string
	renames []string
	files   []string // that have been read
}

func (w *weightFlags) register(command *cobra.Command) {
	command.Flags().StringVar(&w.path, "weights", "", "a safetensors `FILE`, from PyTorch or rdcc, to load weights from by name")
	command.Flags().StringSliceVar(&w.renames, "rename", nil, "`OLD=NEW` replaces the start of names in --weights; may be repeated")
}

// read returns nil if there is no file to load.
func (w *weightFlags) read() (*weights.File, error) {
	renames := map[string]string{}
	for _, pair := range w.renames {
		from, to, ok := strings.Cut(pair, "=")
		from = strings.TrimSuffix(from, ".")
		if _, repeated := renames[from]; !ok || repeated {
			return nil, misusef("--rename takes OLD=NEW, once for each OLD, not %q", pair)
		}
		renames[from] = to
	}
	if w.path == "" && len(renames) > 0 {
		return nil, misusef("--rename needs --weights FILE")
	} else if w.path == "" {
		return nil, nil
	}
	file, err := weights.Read(w.path)
	if err == nil {
		file.Rename, w.files = renames, file.Files()
	}
	return file, err
}

func (w *weightFlags) load(run *train.Run) error {
	file, err := w.read()
	if file == nil {
		return err
	}
	return withRenameHint(run.LoadWeights(file))
}

// openRun returns the run that MODEL names, with these weights. If there is a path of
// data, that sizes an untrained model, and is returned. It refuses an output, if that is
// not "", which would replace any file that it has read.
func (w *weightFlags) openRun(out *console, name, path, output string, options models.Options) (run *train.Run, dataset *data.Dataset, err error) {
	m, err := openModel(name, options)
	if err != nil {
		return nil, nil, err
	}
	if path == "" {
		run, err = m.run()
		err = m.withSizingAdvice(err)
	} else {
		m.files = append(m.files, path)
		run, dataset, err = m.withData(path, data.Options{})
	}
	if err != nil {
		return nil, nil, err
	}
	return run, dataset, w.finishOpening(out, name, output, m, run)
}

// finishOpening is the part of [weightFlags.openRun] that follows making the run.
func (w *weightFlags) finishOpening(out *console, name, output string, m *model, run *train.Run) error {
	if err := w.load(run); err != nil {
		return err
	}
	if w.path == "" {
		warnIfUnfinished(out, name, run)
	}
	return checkNotInput(output, slices.Concat(m.files, w.files)...)
}

func withRenameHint(err error) error {
	if misfit, ok := errors.AsType[*weights.Misfit](err); ok && len(misfit.Missing) > 0 && len(misfit.Unexpected) > 0 {
		return fmt.Errorf("%w (--rename OLD=NEW changes the start of the file's names)", err)
	}
	return err
}
