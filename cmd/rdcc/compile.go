package main

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/output"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/ship"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc/archive"
)

// compilation is the settings of the compile command.
type compilation struct {
	weights           weightFlags
	emit, entry, path string
	data              string
	dir               string // of the run, if MODEL names one
	options           ship.Options
}

func compileCommand() *cobra.Command {
	c := &compilation{}
	command := &cobra.Command{
		Use:   "compile MODEL --emit KIND -o PATH",
		Short: "Write a model as standalone Go or C, or as ONNX",
		Long: `Compile a model, and write one of these:

  go       a folder with a package that needs only the standard library
  c        a folder of C99 with static memory, which needs only libm
  onnx     an ONNX file, for any batch size unless --batch fixes one
  diagram  the diagram, as an Arrow IPC file
  program  the schedule of kernels, the buffers and the size of the arena, as text

The entry is predict, grad (the loss and its gradients) or step (a training step
with the run's optimiser and loss, or else Adam). Go and C always predict too.
A trained run brings its scaling, so it gives the answers of rdcc predict.

The program of --main reads CSV on standard input and prints predictions; a text
model's continues a prompt. Its -help lists the columns. In a folder, rdcc
replaces only the files that it wrote.

` + modelHelp(),
		Example: `  rdcc compile runs/flowers --emit go -o flowers
  rdcc compile runs/flowers --emit c --main -o flowers && cc -O2 flowers/*.c -lm && ./a.out < new.csv
  rdcc compile runs/flowers --emit onnx -o flowers.onnx
  rdcc compile mlp --emit program --entry step`,
		Args:    oneArgument("the model"),
		PreRunE: func(_ *cobra.Command, args []string) error { return c.validate(args[0]) },
		RunE:    work(c.run),
	}
	flags := command.Flags()
	flags.SortFlags = false
	choiceFlag(command, &c.emit, "emit", "", []string{"go", "c", "onnx", "diagram", "program"}, "what to write")
	choiceFlag(command, &c.entry, "entry", "predict", []string{"predict", "grad", "step"}, "the function to compile")
	flags.StringVarP(&c.path, "out", "o", "", "the `PATH` to write (default standard output, for a program)")
	flags.BoolVar(&c.options.Main, "main", false, "add a program that calls the Go or C")
	flags.StringVar(&c.options.Name, "name", "", "the Go package's `NAME`, or the start of C's names (default the folder's)")
	countFlag(command, &c.options.Batch, "batch", 0, fmt.Sprintf("rows in a call, though Go and C predict for any number (default %d, or any for onnx)", train.DefaultBatch))
	flags.BoolVar(&c.options.Raw, "raw", false, "leave out the scaling: take and give what the network does")
	sizingFlag(command, &c.data)
	c.weights.register(command)
	return command
}

func (c *compilation) validate(model string) error {
	switch {
	case c.emit == "":
		return errors.New("compile needs --emit go, c, onnx, diagram or program")
	case c.path == "" && c.emit != "program":
		return errors.New("-o must name where to write it")
	case c.emit != "go" && c.emit != "c" && (c.options.Main || c.options.Name != ""):
		return errors.New("--main and --name belong to --emit go and --emit c")
	case c.emit == "go" && c.options.Main && c.options.Name != "":
		return errors.New("--main makes the Go package main, so it takes no --name")
	}
	return checkModelName(model)
}

func (c *compilation) run(out *console, args []string) error {
	run, _, err := c.weights.openRun(out, args[0], c.data, c.path, models.Options{})
	if err != nil {
		return err
	}
	c.dir = runFolder(args[0])
	c.options.Entry = ship.Entry(c.entry)
	if c.options.Entry != ship.Predict {
		if err := c.recallTraining(out, run); err != nil {
			return err
		}
	}
	c.warnOfQuirks(out, run)
	switch c.emit {
	case "go":
		return ship.Go(run, c.path, c.options)
	case "c":
		return ship.C(run, c.path, c.options)
	}
	file, err := c.file(run)
	switch {
	case errors.Is(err, onnx.ErrFixedBatch):
		return fmt.Errorf("%w; choose it with --batch", err)
	case err != nil:
		return err
	case c.path == "":
		_, err = out.stdout.Write(file)
		return err
	}
	return output.WriteBytes(c.path, file)
}

func (c *compilation) file(run *train.Run) ([]byte, error) {
	switch c.emit {
	case "onnx":
		return ship.ONNX(run, c.options)
	case "program":
		program, err := ship.Program(run, c.options)
		if err != nil {
			return nil, err
		}
		return []byte(program.Code().String()), nil
	}
	d, err := ship.Diagram(run, c.options)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	err = archive.Write(&file, d)
	return file.Bytes(), err
}
