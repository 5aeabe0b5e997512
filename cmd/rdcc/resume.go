package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/zoo"
)

// modelSetting is the key of the argument MODEL among a run's stored flags.
const modelSetting = "MODEL"

var (
	// These flags do not affect the weights, or else the run's plan holds them.
	unstoredFlags = []string{"out", "resume", "json", "threads", "checkpoint-every", "epochs", "steps"}
	// These are stored relative to the run. On resuming the data may have moved, since it is its content that is compared.
	pathFlags = []string{"data", "test", "weights"}
)

// settings returns the model and the flags that were given, as a run in --out stores them.
func (t *training) settings() map[string][]string {
	settings := map[string][]string{modelSetting: {t.model}}
	if !slices.Contains(zoo.Names(), t.model) {
		settings[modelSetting][0] = storedPath(t.options.Dir, t.model)
	}
	t.flags.Visit(func(flag *pflag.Flag) {
		if slices.Contains(pathFlags, flag.Name) {
			settings[flag.Name] = []string{storedPath(t.options.Dir, flag.Value.String())}
		} else if !slices.Contains(unstoredFlags, flag.Name) {
			settings[flag.Name] = valuesOf(flag)
		}
	})
	return settings
}

// resolveSettings returns the plan of a run in dir, with paths that work from any folder.
func resolveSettings(plan train.Plan, dir string) train.Plan {
	plan.Settings = maps.Clone(plan.Settings)
	for name, values := range plan.Settings {
		if len(values) != 1 {
			continue
		}
		isModelFile := name == modelSetting && !slices.Contains(zoo.Names(), values[0])
		if isModelFile || slices.Contains(pathFlags, name) {
			plan.Settings[name] = []string{resolvedPath(dir, values[0])}
		}
	}
	return plan
}

func valuesOf(flag *pflag.Flag) []string {
	if list, ok := flag.Value.(pflag.SliceValue); ok {
		return list.GetSlice()
	}
	return []string{flag.Value.String()}
}

// recall takes up the settings of the run in --out, and returns its model. It
// returns nil if there is no checkpoint.
func (t *training) recall(out *console, options models.Options) (*model, error) {
	dir := t.options.Dir
	// Only rank 0's machine need have the folder, so the stored paths start from where it is there.
	leadersDir, err := t.job.share(func() ([]byte, error) { return []byte(physicalPath(dir)), nil })
	if err != nil {
		return nil, err
	}
	run, err := train.LoadAmong(t.job.ranks(), filepath.Join(dir, train.FileName), nil, options)
	if errors.Is(err, fs.ErrNotExist) {
		out.progressf("%s has no checkpoint, so a new run starts with only the settings of this command", dir)
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	plan, _ := run.Plan()
	plan = resolveSettings(plan, string(leadersDir))
	if len(plan.Settings[modelSetting]) != 1 || run.Program == nil && !run.Imported() {
		return nil, fmt.Errorf("%s was trained from Go, so resume it there, with train.Options.Resume", dir)
	}
	if err := t.checkModel(run, plan.Settings[modelSetting][0]); err != nil {
		return nil, err
	}
	if err := t.adopt(plan); err != nil {
		return nil, err
	}
	return &model{program: run.Program, trained: run, options: options}, nil
}

// checkModel lets a .rdc file have moved or gone, since the run holds its source.
func (t *training) checkModel(run *train.Run, original string) error {
	if !t.named {
		t.model = original
		return nil
	}
	same := t.model == original || !slices.Contains(zoo.Names(), t.model) && isSamePath(t.model, original)
	if _, missing := os.Stat(t.model); missing == nil && strings.EqualFold(filepath.Ext(t.model), ".rdc") {
		m, err := openModel(t.model, models.Options{})
		if err != nil {
			return err
		}
		if run.Program != nil && m.program.Source() == run.Program.Source() {
			return nil
		} else if same {
			return fmt.Errorf("cannot resume %s: %s has changed since the run began; leave it out to use the stored model", t.options.Dir, t.model)
		}
	}
	if !same {
		return misusef("cannot resume %s with the model %s: it is a run of %s", t.options.Dir, t.model, original)
	}
	return nil
}

// adopt sets the flags that the run had, and refuses any that say otherwise.
func (t *training) adopt(plan train.Plan) error {
	given := t.settings()
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if name == modelSetting || name == "data" || name == "test" || name == "weights" && t.hasWeightsOf(plan) {
			continue
		}
		now, was := strings.Join(valuesOf(t.flags.Lookup(name)), ","), t.flags.Lookup(name).DefValue
		had := "without it"
		if stored, ok := plan.Settings[name]; ok {
			was = strings.Join(stored, ",")
			had = fmt.Sprintf("with --%s %s", name, was)
		} else if name == "patience" {
			was = fmt.Sprint(plan.Patience)
		}
		if now != was {
			return misusef("cannot resume %s with --%s %s: the run began %s", t.options.Dir, name, now, had)
		}
	}
	for name, values := range plan.Settings {
		if _, ok := given[name]; !ok && name != modelSetting {
			if err := t.restoreFlag(name, values); err != nil {
				return fmt.Errorf("cannot resume %s with its stored --%s: %w", t.options.Dir, name, err)
			}
		}
	}
	if err := t.checkStoredData(given); err != nil {
		return err
	}
	if t.options.Epochs == 0 && t.options.Steps == 0 {
		t.options.Steps = plan.Steps
	}
	return nil
}

// hasWeightsOf reports whether --weights names the file that a run began with. That is
// not read again and may have moved, so only the last part of its path is compared.
func (t *training) hasWeightsOf(plan train.Plan) bool {
	stored := plan.Settings["weights"]
	return len(stored) == 1 && (filepath.Base(stored[0]) == filepath.Base(t.weights.path) || isSamePath(stored[0], t.weights.path))
}

// checkStoredData explains a stored path that leads nowhere, as when a run has been moved without its data.
func (t *training) checkStoredData(given map[string][]string) error {
	for _, name := range []string{"data", "test"} {
		path := t.flags.Lookup(name).Value.String()
		if given[name] == nil && isPath(path) && !exists(path) {
			return fmt.Errorf("cannot resume %s: its data is not at %s, so say where it is with --%s", t.options.Dir, path, name)
		}
	}
	return nil
}

func (t *training) restoreFlag(name string, values []string) error {
	flag := t.flags.Lookup(name)
	if flag == nil || slices.Contains(unstoredFlags, name) {
		return errors.New("this rdcc does not store such a flag")
	}
	list, isList := flag.Value.(pflag.SliceValue)
	if !isList {
		return t.flags.Set(name, strings.Join(values, ","))
	}
	// Set marks the flag as given, but would split a value at its commas.
	if err := t.flags.Set(name, "x"); err != nil {
		return err
	}
	return list.Replace(values)
}
