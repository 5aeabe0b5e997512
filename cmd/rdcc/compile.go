package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc/archive"
)

// compilation is the settings of the compile command.
type compilation struct {
	weights           weightFlags
	emit, entry, path string
	batch             int
	batchGiven        bool
}

func compileCommand() *cobra.Command {
	c := &compilation{}
	command := &cobra.Command{
		Use:   "compile MODEL --emit KIND",
		Short: "Write out a model's onnx, program or diagram",
		Long: `Compile a model, and write one of these:

  program  the schedule of kernels, the buffers and the size of the arena, as text
  diagram  the diagram, as an Arrow IPC file
  onnx     an ONNX file, for any batch size unless --batch fixes one

The entry is predict, grad (the loss and its gradients) or step (a training step
with Adam).

` + modelHelp(),
		Example: "  rdcc compile mlp --emit program --entry step",
		Args:    oneArgument("the model"),
		PreRunE: func(command *cobra.Command, args []string) error {
			c.batchGiven = command.Flags().Changed("batch")
			return c.validate(args[0])
		},
		RunE: work(c.run),
	}
	command.Flags().StringVar(&c.emit, "emit", "", "the `KIND` to write: onnx, program or diagram")
	command.Flags().StringVar(&c.entry, "entry", "predict", "the `FUNCTION` to compile: predict, grad or step")
	suggest(command, "emit", "onnx", "program", "diagram")
	suggest(command, "entry", "predict", "grad", "step")
	command.Flags().StringVarP(&c.path, "out", "o", "", "the `PATH` to write (default standard output, for a program)")
	countFlag(command, &c.batch, "batch", 64, "the batch size")
	c.weights.register(command)
	return command
}

func (c *compilation) validate(model string) error {
	switch {
	case c.emit != "onnx" && c.emit != "program" && c.emit != "diagram":
		return fmt.Errorf("--emit must be onnx, program or diagram, not %q", c.emit)
	case entries[c.entry] == nil:
		return fmt.Errorf("--entry must be predict, grad or step, not %q", c.entry)
	case c.path == "" && c.emit != "program":
		return errors.New("-o must name where to write it")
	}
	return checkModelName(model)
}

func (c *compilation) run(out *console, args []string) error {
	run, err := c.weights.openRun(args[0], models.Options{})
	if err != nil {
		return err
	}
	if c.emit == "onnx" {
		file, err := emitONNX(run, c.entry, c.batch, c.batchGiven)
		if err != nil {
			return err
		}
		for _, note := range onnxNotes(run) {
			fmt.Fprintln(out.stderr, note)
		}
		return os.WriteFile(c.path, file, 0o666)
	}
	d, program, err := entries[c.entry](run, c.batch)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if c.emit == "program" {
		file.WriteString(program.Code().String())
	} else if err := archive.Write(&file, d); err != nil {
		return err
	}
	if c.path == "" {
		_, err = file.WriteTo(out.stdout)
		return err
	}
	return os.WriteFile(c.path, file.Bytes(), 0o666)
}
