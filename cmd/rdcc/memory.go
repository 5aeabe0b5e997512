package main

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/graph/memlimit"
)

// limitHeap has the garbage collector work harder near the process's limit,
// where it would otherwise let the heap grow to twice what is in use.
func limitHeap() {
	const unchanged = -1
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(unchanged), memlimit.Available()))
}

// What to do when the memory is for the model or the data, whatever the command.
const (
	smallerModel = "make the model's layers smaller, which a lower --batch cannot do"
	smallerData  = "use less data, or leave out columns with --ignore"
	orRaiseLimit = ", or raise the limit"
)

// withMemoryAdvice turns an error that comes from a lack of memory into one line that
// ends with some advice. The first advice that an error is given is the one that stays.
func withMemoryAdvice(err error, advice string) error {
	if refusal, ok := errors.AsType[*memlimit.Error](err); ok {
		return fmt.Errorf("%s; %s", refusal.Error(), advice)
	}
	if _, ok := errors.AsType[tooLargeTensor](err); ok {
		message, _, _ := strings.Cut(err.Error(), "\n")
		return fmt.Errorf("%s; %s", message, strings.Replace(advice, orRaiseLimit, "", 1))
	}
	return err
}

// tooLargeTensor is the error of a shape that no amount of memory would allow.
type tooLargeTensor interface {
	error
	TooLarge()
}

// memoryAdvice names the flags that set how much memory a command takes.
func memoryAdvice(command *cobra.Command) string {
	var flags []string
	for _, name := range []string{"batch", "ops"} {
		if command.Flags().Lookup(name) != nil {
			flags = append(flags, "--"+name)
		}
	}
	// Most data has no context.
	if command.Flags().Changed("context") {
		flags = append(flags, "--context")
	}
	if len(flags) == 0 {
		return "use a smaller model or smaller inputs" + orRaiseLimit
	}
	return "lower " + strings.Join(flags, " or ") + ", use a smaller model" + orRaiseLimit
}
