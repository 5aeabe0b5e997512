package main

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/output"
	"github.com/rdcc/rdcc/graph/draw"
	"github.com/rdcc/rdcc/lower/chart"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/ship"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/picture"
)

var (
	showStages  = []string{"model", "optic", "gradient", "program"}
	showFormats = map[string]func(*draw.Picture) []byte{
		".svg": (*draw.Picture).SVG, ".dot": (*draw.Picture).DOT, ".html": (*draw.Picture).HTML,
	}
)

type showFlags struct {
	stage, path, data    string
	batch, maxOperations int
}

func (f showFlags) format() func(*draw.Picture) []byte {
	return showFormats[strings.ToLower(filepath.Ext(f.path))]
}

func showCommand() *cobra.Command {
	var flags showFlags
	var weights weightFlags
	command := &cobra.Command{
		Use:   "show MODEL -o FILE",
		Short: "Draw a model, its gradient or its compiled training step",
		Long: `Draw a model as a string diagram. The stages are:

  model     the forward pass
  optic     the forward pass, with the reverse pass running back underneath it
  gradient  the same operations in running order, from left to right
  program   the kernels and buffers of a compiled training step with Adam

` + modelHelp(),
		Example: "  rdcc show mlp --stage optic -o mlp.svg",
		Args:    oneArgument("the model"),
		PreRunE: func(_ *cobra.Command, args []string) error {
			if flags.format() == nil {
				return errors.New("-o must name a file that ends in .svg, .dot or .html")
			}
			return checkModelName(args[0])
		},
		RunE: work(func(out *console, args []string) error {
			run, _, err := weights.openRun(out, args[0], flags.data, flags.path, models.Options{})
			if err != nil {
				return err
			}
			p, err := flags.draw(run, filepath.Base(args[0])+": "+flags.stage)
			if err != nil {
				return err
			}
			if p.Folded() > 0 {
				out.progressf("%d operations are folded; raise --max-operations to see more", p.Folded())
			}
			return output.WriteBytes(flags.path, flags.format()(p))
		}),
	}
	command.Flags().SortFlags = false
	choiceFlag(command, &flags.stage, "stage", "model", showStages, "what to draw")
	command.Flags().StringVarP(&flags.path, "out", "o", "", "the `FILE` to write: .svg, .dot or .html")
	countFlag(command, &flags.batch, "batch", 64, "the batch size in the wires' types")
	countFlag(command, &flags.maxOperations, "max-operations", draw.DefaultMaxOperations, "fold a diagram with more operations")
	sizingFlag(command, &flags.data)
	weights.register(command)
	return command
}

func (f showFlags) draw(run *train.Run, title string) (*draw.Picture, error) {
	if f.stage == "program" {
		return f.drawProgram(run, title)
	}
	d, err := run.Model.Diagram(f.batch)
	if err == nil && f.stage != "model" {
		d, err = f.differentiate(run.Model, d)
	}
	if err != nil {
		return nil, err
	}
	return picture.Of(d, picture.Options{Title: title, MaxOperations: f.maxOperations})
}

// differentiate takes the forward pass through the optic functor, for the data
// and the parameters but not for state such as running statistics.
func (f showFlags) differentiate(model *models.Model, forward *rdc.Diagram) (*rdc.Diagram, error) {
	d, err := forward.Open()
	if err != nil {
		return nil, err
	}
	isState := map[string]bool{}
	for _, v := range model.Variables() {
		isState[v.Name] = !v.Trainable
	}
	var wrt []int
	for i, port := range d.Inputs() {
		if port.Type.DType.IsFloat() && !isState[port.Name] {
			wrt = append(wrt, i)
		}
	}
	if f.stage == "optic" {
		return rdc.Optic(d, wrt...)
	}
	return rdc.VJP(d, wrt...)
}

func (f showFlags) drawProgram(run *train.Run, title string) (*draw.Picture, error) {
	program, err := ship.Program(run, ship.Options{Entry: ship.Step, Batch: f.batch, Raw: true})
	if err != nil {
		return nil, err
	}
	return chart.Of(program, chart.Options{Title: title, MaxSteps: f.maxOperations})
}
