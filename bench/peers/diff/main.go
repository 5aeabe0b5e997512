// Diff times the bare optic of `rdcc bench diff` in rdcc and in other libraries of
// string diagrams, checks their results, and prints a Markdown table. The table also
// has rdc.Gradient on the same circuits.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rdcc/rdcc/bench"
	"github.com/rdcc/rdcc/bench/peers/internal/install"
)

type settings struct {
	ops, runs             int
	shapes, peers, python string
	limit                 time.Duration
	install, layer        bool
	cache                 install.Cache
}

func main() {
	var s settings
	flag.IntVar(&s.ops, "ops", 1_000_000, "operations in each circuit")
	flag.IntVar(&s.runs, "runs", 3, "report the fastest of this many processes; 0 only installs")
	flag.StringVar(&s.shapes, "shapes", "chain,tree,random", "the circuits")
	flag.StringVar(&s.peers, "peers", "open-hypergraphs,yarrow,catgrad", "the other libraries")
	flag.StringVar(&s.python, "python", "python3", "the interpreter that makes the Python environment")
	flag.DurationVar(&s.limit, "limit", 30*time.Second, "stop a stage after this long")
	flag.BoolVar(&s.install, "install", true, "install the peers and build rdcc first")
	flag.BoolVar(&s.layer, "layer", true, "time the peers' layering too")
	flag.StringVar((*string)(&s.cache), "cache", string(install.DefaultCache()), "the folder for the peers")
	flag.Parse()
	chosen, err := s.validate(flag.Args())
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	if err := s.run(chosen); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// validate returns the peers that the settings name.
func (s *settings) validate(args []string) ([]peer, error) {
	if len(args) > 0 {
		return nil, fmt.Errorf("diff takes only flags, but was given %q", args[0])
	}
	if s.runs < 0 || s.limit <= 0 {
		return nil, errors.New("-runs cannot be negative, and -limit must be positive")
	}
	for shape := range strings.SplitSeq(s.shapes, ",") {
		if err := bench.CheckCircuit(shape, s.ops); err != nil {
			return nil, err
		}
	}
	folder, err := filepath.Abs(string(s.cache))
	if err != nil {
		return nil, err
	}
	s.cache = install.Cache(folder)
	var chosen []peer
	all := peers(s.cache, s.python)
	for name := range strings.SplitSeq(s.peers, ",") {
		i := slices.IndexFunc(all, func(p peer) bool { return p.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no peer %q: the peers are %s", name, flag.Lookup("peers").DefValue)
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func (s *settings) run(chosen []peer) error {
	if s.install {
		if err := s.installAll(chosen); err != nil {
			return err
		}
	}
	if s.runs == 0 {
		return nil
	}
	fmt.Println(header)
	for shape := range strings.SplitSeq(s.shapes, ",") {
		if err := s.compare(shape, chosen); err != nil {
			return err
		}
	}
	return nil
}

func (s *settings) installAll(chosen []peer) error {
	if err := s.cache.Copy(programs); err != nil {
		return err
	}
	for _, p := range chosen {
		fmt.Fprintln(os.Stderr, "installing", p.title)
		if err := p.install(); err != nil {
			return fmt.Errorf("cannot install %s, which -peers can leave out: %w", p.name, err)
		}
	}
	fmt.Fprintln(os.Stderr, "building rdcc")
	return s.cache.Rdcc()
}
