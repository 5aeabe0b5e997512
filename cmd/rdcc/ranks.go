package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/train"
)

// localFlags may differ from rank to rank. Training compares what the files hold.
var localFlags = []string{"data", "test", "weights", "out", "json", "threads", "checkpoint-every"}

// joinRanks makes sure that all the ranks were given one command, and divides the cores.
func (t *training) joinRanks() error {
	world := t.job.world
	if world == nil {
		return nil
	}
	if t.options.Ranks = world; t.options.Threads == 0 {
		runtime.GOMAXPROCS(world.Threads())
	}
	var own []string
	t.flags.VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(localFlags, flag.Name) {
			own = append(own, fmt.Sprintf("--%s %q", flag.Name, flag.Value))
		}
	})
	shared, err := t.job.share(func() ([]byte, error) { return []byte(strings.Join(own, "\n")), nil })
	if err != nil {
		return err
	}
	leaders := strings.Split(string(shared), "\n")
	if len(leaders) != len(own) {
		return errors.New("it runs another version of rdcc than rank 0")
	}
	for i := range own {
		if own[i] != leaders[i] {
			return fmt.Errorf("it has %s, but rank 0 has %s: give every rank the same flags", own[i], leaders[i])
		}
	}
	return nil
}

// shareInput gives every rank the standard input that mpirun gives only to rank 0.
func (t *training) shareInput() error {
	if t.job.world == nil {
		return nil
	}
	content, err := t.job.share(func() ([]byte, error) {
		if t.path != "-" && t.data.Test != "-" {
			return nil, nil
		}
		return io.ReadAll(os.Stdin)
	})
	if err != nil || len(content) == 0 {
		return err
	}
	r, w, err := os.Pipe()
	if err != nil {
		return err
	}
	os.Stdin = r
	go func() {
		// This fails only if the data is never read.
		_, _ = w.Write(content)
		_ = w.Close()
	}()
	return nil
}

// loadCheckpoint reads the run in --out, which only rank 0's machine need have.
func (t *training) loadCheckpoint(options models.Options) (run *train.Run, err error) {
	path := filepath.Join(t.options.Dir, train.FileName)
	if t.job.leads() {
		run, err = train.Load(path, nil, options)
	}
	if t.job.world == nil {
		return run, err
	}
	content, failed := t.job.share(func() ([]byte, error) {
		if errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		return os.ReadFile(path)
	})
	switch {
	case failed != nil:
		return nil, failed
	case len(content) == 0:
		return nil, fs.ErrNotExist
	case t.job.leads():
		return run, nil
	}
	return loadCopy(content, options)
}

func loadCopy(content []byte, options models.Options) (*train.Run, error) {
	dir, err := os.MkdirTemp("", "rdcc-")
	if err == nil {
		defer func() { _ = os.RemoveAll(dir) }()
		err = os.WriteFile(filepath.Join(dir, train.FileName), content, 0o600)
	}
	if err != nil {
		// Wrapping it could pass a missing folder off as a missing checkpoint.
		return nil, errors.New("cannot make a temporary copy of the checkpoint: " + err.Error())
	}
	return train.Load(dir, nil, options)
}
