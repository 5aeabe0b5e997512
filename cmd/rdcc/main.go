// Command rdcc trains, checks and times neural networks, and predicts with them.
//
// Results go to standard output and progress to standard error. It exits with 0
// on success, 1 on failure and 2 on wrong usage.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
)

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run executes a command line and returns the exit code.
func run(args []string, stdout, stderr io.Writer) int {
	root := group("rdcc", "Compile and train neural networks", trainCommand(), predictCommand(), checkCommand(), showCommand(), benchCommand())
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	message := strings.Join(strings.FieldsFunc(err.Error(), func(r rune) bool { return r < ' ' }), " ")
	if _, ok := errors.AsType[failure](err); ok {
		_, _ = fmt.Fprintf(stderr, "rdcc: %s\n", message)
		return 1
	}
	_, _ = fmt.Fprintf(stderr, "rdcc: %s (see %s --help)\n", message, command.CommandPath())
	return 2
}

// failure marks an error from a command's work. Any other error comes from
// cobra or from a PreRunE, and means wrong usage.
type failure struct{ error }

// work makes a command's RunE.
func work(do func(out *console, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		out := &console{stdout: command.OutOrStdout(), stderr: command.ErrOrStderr()}
		err := do(out, args)
		if err == nil {
			err = out.err
		}
		if err != nil {
			return failure{err}
		}
		return nil
	}
}

// group makes a command that only holds others.
func group(name, summary string, commands ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{
		Use: name, Short: summary, Args: cobra.ArbitraryArgs, SuggestionsMinimumDistance: 2,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return command.Help()
			}
			if near := command.SuggestionsFor(args[0]); len(near) > 0 {
				return fmt.Errorf("unknown command %q: did you mean %s?", args[0], near[0])
			}
			return fmt.Errorf("unknown command %q", args[0])
		},
	}
	command.AddCommand(commands...)
	return command
}

// oneArgument requires exactly one argument, and says what it should be.
func oneArgument(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s, but got %d", command.Name(), what, len(args))
		}
		return nil
	}
}
