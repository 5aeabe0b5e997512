package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/train"
)

// generation is the generate command's settings.
type generation struct {
	prompt   string
	sampling train.Sampling
	options  models.Options
}

func generateCommand() *cobra.Command {
	g := &generation{}
	command := &cobra.Command{
		Use:   "generate DIR",
		Short: "Sample text from a trained model",
		Long: `Print a prompt, and continue it with a model that was trained on text.

The model sees as much of the end of the prompt as fits its context, without the
characters that it never met. With no prompt it starts as on a new line.`,
		Example: `  rdcc generate runs/plays --prompt "ROMEO:" --length 200 --temperature 0.8`,
		Args:    oneArgument("the folder of a trained run"),
		RunE:    work(g.run),
	}
	command.Flags().SortFlags = false
	command.Flags().StringVar(&g.prompt, "prompt", "", "`TEXT` to continue")
	countFlag(command, &g.sampling.Length, "length", train.DefaultLength, "characters to add")
	numberFlag(command, &g.sampling.Temperature, "temperature", 1, notNegative, "less is tamer, and 0 always takes the likeliest character")
	wholeFlag(command, &g.sampling.TopK, "top-k", 0, "draw from only so many likeliest characters (default all)")
	seedFlag(command, &g.sampling.Seed, "seed of the draws")
	threadsFlag(command, &g.options.Threads)
	return command
}

func (g *generation) run(out *console, args []string) error {
	run, err := train.Load(args[0], nil, g.options)
	if err != nil {
		return err
	}
	if run.Encoding == nil || !run.Encoding.Text {
		return fmt.Errorf("%s was not trained on text: apply it with rdcc predict %[1]s --data PATH", args[0])
	}
	warnIfUnfinished(out, args[0], run)
	if _, unknown := run.Encoding.Tokens(g.prompt); len(unknown) > 0 {
		out.progressf("the model skips the characters that it never met: %q", unknown)
	}
	if g.sampling.Temperature == 0 {
		g.sampling.TopK = 1
	}
	if terminalWidth(out.stdout) > 0 {
		out.stdout = printableWriter{out.stdout}
	}
	if _, err := io.WriteString(out.stdout, g.prompt); err != nil {
		return err
	}
	if err := run.Generate(out.stdout, g.prompt, g.sampling); err != nil {
		return err
	}
	out.resultf("")
	return nil
}
