// Command rdcc trains, evaluates, checks and times neural networks, and predicts with them.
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
	"unicode"

	"github.com/spf13/cobra"
)

func main() {
	code, done := supervise()
	if !done {
		code = run(os.Args[1:], os.Stdout, os.Stderr)
	}
	os.Exit(code)
}

// run executes a command line and returns the exit code.
func run(args []string, stdout, stderr io.Writer) int {
	job := &job{}
	command := rootCommand(job, args, stdout, stderr)
	err := job.join(command, args)
	defer job.close()
	if !job.leads() {
		command.SetOut(io.Discard)
		command.SetErr(io.Discard)
	}
	if err != nil {
		err = failure{err}
	} else {
		command, err = command.ExecuteC()
	}
	err = job.agree(err)
	if err == nil || !job.leads() {
		return 0
	}
	return complain(stderr, command, err)
}

func rootCommand(job *job, args []string, stdout, stderr io.Writer) *cobra.Command {
	root := group("rdcc", "Compile and train neural networks", trainCommand(job), evalCommand(), predictCommand(), generateCommand(), checkCommand(), runCommand(), compileCommand(), showCommand(), zooCommand(), benchCommand())
	root.Example = `  rdcc train --data flowers.csv --target species --out runs/flowers
  rdcc eval runs/flowers --data more-flowers.csv
  rdcc predict runs/flowers --data new.csv > predictions.csv`
	root.SilenceErrors, root.SilenceUsage = true, true
	hideBoolValues(root)
	root.SetArgs(append([]string{}, args...))
	root.SetFlagErrorFunc(plainFlagError)
	root.SetOut(stdout)
	root.SetErr(stderr)
	addVersion(root)
	addCompletion(root)
	refuseUnknownTopics(root)
	return root
}

// complain prints an error and returns its exit code.
func complain(stderr io.Writer, command *cobra.Command, err error) int {
	message, excerpt, _ := strings.Cut(printable(withFlags(err.Error())), "\n")
	code := 1
	if _, ok := errors.AsType[failure](err); !ok {
		code, message = 2, fmt.Sprintf("%s (see %s --help)", message, command.CommandPath())
	}
	// The lines after the first show where in a .rdc file the error is.
	_, _ = fmt.Fprintln(stderr, strings.TrimRight("rdcc: "+message+"\n"+excerpt, "\n"))
	return code
}

// printable keeps text from a user's file from commanding the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return ' '
		}
		return r
	}, text)
}

// failure marks an error from a command's work. Any other error comes from
// cobra or from a PreRunE, and means wrong usage.
type failure struct{ error }

// misuse marks a flag that turns out, during the work, not to suit the model or the data.
type misuse struct{ error }

func misusef(format string, args ...any) error { return misuse{fmt.Errorf(format, args...)} }

// work makes a command's RunE.
func work(do func(out *console, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		out := &console{stdout: command.OutOrStdout(), stderr: command.ErrOrStderr()}
		limitHeap()
		err := withMemoryAdvice(do(out, args), memoryAdvice(command))
		if err == nil {
			err = out.err
		}
		if _, misused := errors.AsType[misuse](err); err == nil || misused {
			return err
		}
		return failure{err}
	}
}

// group makes a command that only holds others.
func group(name, summary string, commands ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{
		Use: name, Short: summary, Args: cobra.ArbitraryArgs, SuggestionsMinimumDistance: 2,
		RunE: listMembers,
	}
	command.AddCommand(commands...)
	var examples []string
	for _, member := range commands {
		examples = append(examples, member.Example)
	}
	command.Example = strings.Join(examples, "\n")
	return command
}

// listMembers is what a group does when none of its commands is named.
func listMembers(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return command.Help()
	}
	return unknownCommand(command, args[0])
}

func unknownCommand(group *cobra.Command, name string) error {
	if near := group.SuggestionsFor(name); len(near) > 0 {
		return fmt.Errorf("unknown command %q: did you mean %s?", name, near[0])
	}
	return fmt.Errorf("unknown command %q", name)
}

// refuseUnknownTopics makes help for a command that does not exist wrong usage.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		help.Args = func(_ *cobra.Command, args []string) error {
			topic, rest, err := root.Find(args)
			if err == nil && len(rest) > 0 && topic.HasSubCommands() {
				return unknownCommand(topic, rest[0])
			}
			return err
		}
	}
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

// hideBoolValues keeps the help from following each switch with the values that pflag offers for it.
func hideBoolValues(root *cobra.Command) {
	const values = "[=true|false]"
	cobra.AddTemplateFunc("withoutBoolValues", strings.NewReplacer(values, strings.Repeat(" ", len(values))).Replace)
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages", ".FlagUsages | withoutBoolValues"))
}
