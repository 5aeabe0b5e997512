package lower

import (
	"errors"
	"fmt"
	"maps"

	"github.com/rdcc/rdcc/lower/internal/fuse"
	"github.com/rdcc/rdcc/lower/internal/loops"
	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/lower/internal/rewrite"
	"github.com/rdcc/rdcc/lower/internal/tile"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Options adjusts a compilation. The zero value is a good default.
type Options struct {
	// Threads limits the workers; 0 means GOMAXPROCS.
	Threads int
	// Kernels names a kernel set; "" means RDCC_KERNELS, or else the fastest.
	Kernels string
	// InPlace maps the number of an output to that of the input which it
	// overwrites. Every operation still sees the input's old value.
	InPlace map[int]int
}

// Compile turns a diagram into a program with the same inputs and outputs.
func Compile(d *rdc.Diagram, o Options) (*runtime.Program, error) {
	return compile(d, o, passes)
}

// unit is what the passes work on: first a diagram, then a draft of the code.
type unit struct {
	diagram *rdc.Diagram
	inPlace map[int]int
	regions tile.Regions
	fusion  fuse.Limits
	draft   *plan.Draft

	// These are only for [Prepare].
	weights     int // how many of the last inputs
	preparation *plan.Draft
}

type pass struct {
	name     string
	optional bool // the program is right without it
	run      func(*unit) error
}

// passes run in this order. Each states its algorithm where it is defined.
var passes = []pass{
	{"check", false, check},
	{"expand definitions", false, onDiagram((*rdc.Diagram).Expand)},
	{"simplify", true, everywhere(rewrite.Simplify)},
	{"hoist out of loops", true, onDiagram(loops.Optimize)},
	{"tile attention", true, outlineTiles},
	{"choose layouts", true, everywhere(rewrite.Layout)},
	{"repeat by broadcasting", true, everywhere(rewrite.Repeats)},
	{"keep rows sparse", true, everywhere(rewrite.SparseRows)},
	{"join sums", true, everywhere(rewrite.JoinSums)},
	{"share subexpressions", true, everywhere(rewrite.Share)},
	{"allow fusion", true, func(u *unit) error { u.fusion = fuse.Full; return nil }},
	{"select steps", false, selectSteps},
	{"schedule", true, onDraft((*plan.Draft).Schedule)},
	{"update in place", false, onDraft((*plan.Draft).UpdateInPlace)},
	{"reuse buffers", true, onDraft((*plan.Draft).Reuse)},
	{"plan arena", false, onDraft((*plan.Draft).PlanArena)},
}

func compile(d *rdc.Diagram, o Options, passes []pass) (*runtime.Program, error) {
	u := &unit{diagram: d, inPlace: o.InPlace}
	if err := u.run(passes); err != nil {
		return nil, err
	}
	return runtime.Link(&u.draft.Code, o.linking())
}

func (o Options) linking() runtime.Options {
	return runtime.Options{Threads: o.Threads, Kernels: o.Kernels}
}

func (u *unit) run(passes []pass) error {
	for _, p := range passes {
		if err := p.run(u); err != nil {
			return fmt.Errorf("compile: %w", err)
		}
	}
	return nil
}

func onDiagram(f func(*rdc.Diagram) (*rdc.Diagram, error)) func(*unit) error {
	return func(u *unit) (err error) {
		u.diagram, err = f(u.diagram)
		return err
	}
}

// everywhere applies a rewrite to the diagram and to the body of each loop.
func everywhere(f loops.Pass) func(*unit) error { return onDiagram(loops.Everywhere(f)) }

func onDraft(f func(*plan.Draft)) func(*unit) error {
	return func(u *unit) error {
		f(u.draft)
		if u.preparation != nil {
			f(u.preparation)
		}
		return nil
	}
}

func outlineTiles(u *unit) error {
	u.regions = tile.Regions{}
	return everywhere(func(d *rdc.Diagram) (*rdc.Diagram, error) {
		d, regions, err := tile.Outline(d)
		maps.Copy(u.regions, regions)
		return d, err
	})(u)
}

func selectSteps(u *unit) (err error) {
	u.draft, err = fuse.Steps(u.diagram, u.regions, u.inPlace, u.fusion)
	return err
}

// check makes sure that there is a diagram, and that each update in place suits its input.
func check(u *unit) error {
	if u.diagram == nil || u.diagram.Graph() == nil {
		return errors.New("the diagram is nil or did not come from a builder")
	}
	inputs, outputs := u.diagram.Inputs(), u.diagram.Outputs()
	taken := map[int]bool{}
	for o, i := range u.inPlace {
		switch {
		case o < 0 || o >= len(outputs) || i < 0 || i >= len(inputs):
			return fmt.Errorf("output %d cannot overwrite input %d: the diagram has %d outputs and %d inputs", o, i, len(outputs), len(inputs))
		case !outputs[o].Type.Equal(inputs[i].Type):
			return fmt.Errorf("%s is %v, so it cannot overwrite %s, which is %v", outputs[o].Name, outputs[o].Type, inputs[i].Name, inputs[i].Type)
		case taken[i]:
			return fmt.Errorf("two outputs overwrite %s", inputs[i].Name)
		}
		taken[i] = true
	}
	return nil
}
