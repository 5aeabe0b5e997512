package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// localFlags may differ from rank to rank. Training compares what the files hold.
var localFlags = []string{"data", "test", "weights", "out", "json", "threads", "checkpoint-every"}

// joinRanks makes sure that all the ranks were given one command, and divides the cores.
func (t *training) joinRanks() error {
	world := t.job.world
	if world == nil {
		return nil
	}
	t.options.Ranks = world
	if t.options.Threads == 0 {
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
