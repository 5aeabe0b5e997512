package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/call"
	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc"
)

// invocation is the settings of the run command.
type invocation struct {
	inputs, cotangents, out string
	weights                 weightFlags
	options                 models.Options
}

func runCommand() *cobra.Command {
	v := &invocation{}
	command := &cobra.Command{
		Use:   "run MODEL --inputs IN.npz --out OUT.npz",
		Short: "Apply a model to NumPy arrays, and differentiate it",
		Long: `Apply a model to arrays named after its inputs, and write its outputs. A model
that is not ONNX takes a batch x, or each of several inputs by its name, to y,
without the scaling of a run's data.

With cotangents, named after outputs, it adds grad.NAME for every float input and
parameter. An output without a cotangent counts as zero.

` + modelHelp(),
		Example: `  rdcc run model.onnx --inputs in.npz --out out.npz
  rdcc run net.rdc --weights torch.safetensors --inputs in.npz --cotangents ct.npz --out out.npz`,
		Args: oneArgument("the model"),
		PreRunE: func(_ *cobra.Command, args []string) error {
			if v.inputs == "" || v.out == "" {
				return errors.New("run needs --inputs IN.npz and --out OUT.npz")
			}
			return checkModelName(args[0])
		},
		RunE: work(v.run),
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&v.inputs, "inputs", "", "an .npz `FILE` with an array for each input")
	flags.StringVarP(&v.out, "out", "o", "", "the .npz `FILE` to write")
	flags.StringVar(&v.cotangents, "cotangents", "", "an .npz `FILE` with arrays named after outputs")
	v.weights.register(command)
	seedFlag(command, &v.options.Seed, "seed of an untrained model's weights")
	threadsFlag(command, &v.options.Threads)
	return command
}

func (v *invocation) run(out *console, args []string) error {
	if err := checkNotInput(v.out, v.inputs, v.cotangents); err != nil {
		return err
	}
	inputs, err := call.ReadFile(v.inputs)
	var cotangents call.Arrays
	if err == nil && v.cotangents != "" {
		cotangents, err = call.ReadFile(v.cotangents)
	}
	if err != nil {
		return err
	}
	function, err := v.open(out, args[0], inputs)
	if err != nil {
		return err
	}
	bound, err := function.Bind(inputs, cotangents, lower.Options{Threads: v.options.Threads})
	if err != nil {
		return err
	}
	out.notes(bound.Notes)
	results, err := bound.Results()
	if err != nil {
		return err
	}
	return results.WriteFile(v.out)
}

// open keeps an ONNX model as it is, since it need not be a network over batches.
func (v *invocation) open(out *console, name string, inputs call.Arrays) (*call.Function, error) {
	if info, err := os.Stat(name); err == nil && info.IsDir() || !strings.EqualFold(filepath.Ext(name), ".onnx") {
		m, err := openModel(name, v.options)
		if err != nil {
			return nil, err
		}
		run, err := v.sizedRun(m, inputs)
		if err != nil {
			return nil, err
		}
		return call.Native(run.Model), v.weights.finishOpening(out, name, v.out, m, run)
	}
	m, err := onnx.Load(name)
	if err != nil {
		return nil, err
	}
	modelFiles := m.Files()
	file, err := v.weights.read()
	if file != nil {
		m, err = m.WithWeights(file)
	}
	if err != nil {
		return nil, withRenameHint(err)
	}
	return call.ONNX(m), checkNotInput(v.out, slices.Concat(modelFiles, v.weights.files)...)
}

// sizedRun infers an untrained model's sizes from a batch, as training does from its data.
func (v *invocation) sizedRun(m *model, arrays call.Arrays) (*train.Run, error) {
	if m.trained != nil {
		return m.run()
	}
	inputs, _ := m.program.Inputs()
	if len(inputs) == 1 {
		inputs[0].Name = "x"
	}
	choices := make([][]rdc.Type, len(inputs))
	for i, input := range inputs {
		x := arrays[input.Name]
		if x == nil || len(x.Shape) == 0 {
			return m.run()
		}
		for _, dtype := range []rdc.DType{input.Type.DType, rdc.F32, rdc.I32, rdc.Bool} {
			// Floats are never taken for ids.
			if dtype == input.Type.DType || dtype.IsFloat() || x.Type.Kind != npy.Float {
				choices[i] = append(choices[i], dtype.Of(x.Shape[1:]...))
			}
		}
	}
	for i, example := range m.program.Choose(choices) {
		inputs[i].Type = example
	}
	sized, err := models.NewMany(m.program.Network(m.program.Outputs()), inputs, v.options)
	return &train.Run{Model: sized, Program: m.program}, err
}
