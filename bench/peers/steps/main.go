//go:build linux

// Steps times training steps in rdcc and in other frameworks, side by side, and
// prints Markdown tables.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/rdcc/rdcc/bench/peers/internal/install"
)

type options struct {
	workloads, peers, python string
	threads                  int
	duration, burst, limit   time.Duration
	install, profile         bool
	cache                    install.Cache
}

func main() {
	var o options
	flag.StringVar(&o.workloads, "workloads", "standard,odd", "the workloads, or whole suites: standard, odd, architectures, float64")
	flag.StringVar(&o.peers, "peers", strings.Join(peerNames(), ","), "the other frameworks")
	flag.StringVar(&o.python, "python", "", "a Python that has PyTorch and JAX; without it they are installed, in 5 GB")
	flag.IntVar(&o.threads, "threads", 2, "the cores that every implementation gets")
	flag.DurationVar(&o.duration, "duration", 10*time.Second, "how long to time each workload; 0 only installs, compiles and checks")
	flag.DurationVar(&o.burst, "burst", 30*time.Millisecond, "how long one implementation runs at a time")
	flag.DurationVar(&o.limit, "limit", 10*time.Minute, "how long to wait for an implementation to compile or answer")
	flag.BoolVar(&o.install, "install", true, "install the peers and build rdcc first")
	flag.BoolVar(&o.profile, "profile", false, "print where rdcc's time goes in each workload, and run no peer")
	flag.StringVar((*string)(&o.cache), "cache", string(install.DefaultCache()), "the folder for the peers")
	flag.Parse()
	if err := o.validate(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	if err := o.run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func (o *options) validate(args []string) error {
	switch {
	case len(args) > 0:
		return fmt.Errorf("steps takes only flags, but was given %q", args[0])
	case o.threads < 1 || o.threads > runtime.NumCPU():
		return fmt.Errorf("-threads must be from 1 to %d, the number of cores", runtime.NumCPU())
	case o.duration < 0 || o.burst <= 0 || o.limit <= 0:
		return errors.New("-duration cannot be negative, and -burst and -limit must be positive")
	}
	folder, err := filepath.Abs(string(o.cache))
	o.cache = install.Cache(folder)
	return errors.Join(err, checkNames("workload", o.workloads, workloadNames()), checkNames("peer", o.peers, peerNames()))
}

func checkNames(kind, list string, known []string) error {
	for name := range strings.SplitSeq(list, ",") {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no %s %q: choose from %s", kind, name, strings.Join(known, ", "))
		}
	}
	return nil
}

func (o *options) run() error {
	workloads := expandSuites(strings.Split(o.workloads, ","))
	chosen := []peer{rdcc}
	for _, p := range peers {
		needed := slices.ContainsFunc(workloads, func(workload string) bool { return suiteOf(workload).admits(p) })
		if needed && !o.profile && slices.Contains(strings.Split(o.peers, ","), p.name) {
			chosen = append(chosen, p)
		}
	}
	if o.install {
		if err := o.installAll(chosen); err != nil {
			return err
		}
	}
	cores, err := confine(o.threads)
	if err != nil {
		return err
	}
	if o.profile {
		return o.printProfiles(workloads)
	}
	var races []race
	for _, workload := range workloads {
		fmt.Fprintln(os.Stderr, "running", workload)
		r, err := o.race(workload, chosen, cores)
		if err != nil {
			return fmt.Errorf("%s: %w", workload, err)
		}
		races = append(races, r)
	}
	if o.duration == 0 {
		printFailures(os.Stdout, races)
		return nil
	}
	fmt.Printf("%s, %d threads, %s.\n", processor(), o.threads, runtime.Version())
	printReport(os.Stdout, races)
	return nil
}

func (o *options) printProfiles(workloads []string) error {
	for _, workload := range workloads {
		command := o.command(rdcc, workload, "profile")
		command.Stdout, command.Stderr = os.Stdout, os.Stderr
		if err := command.Run(); err != nil {
			return fmt.Errorf("%s: %w", workload, err)
		}
	}
	return nil
}
