package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// checked is a flag that knows which values it takes, and says so in words.
type checked[T any] struct {
	value       *T
	placeholder string
	want        string
	parse       func(text string) (T, bool)
}

func (c checked[T]) Type() string   { return c.placeholder }
func (c checked[T]) String() string { return fmt.Sprint(*c.value) }

func (c checked[T]) Set(text string) error {
	value, ok := c.parse(text)
	if !ok {
		return errors.New(c.want)
	}
	*c.value = value
	return nil
}

// plainFlagError words a bad name or value for any flag alike.
func plainFlagError(command *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		// A long name after a single dash is taken for a run of short ones.
		if near := nearFlag(command.Flags(), cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName())); near != "" {
			return fmt.Errorf("%w: did you mean --%s?", err, near)
		}
	}
	invalid, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return err
	}
	want := invalid.Unwrap().Error()
	switch invalid.GetFlag().Value.Type() {
	case "bool":
		want = "true or false"
	case "duration":
		want = "a length of time such as 2s or 500ms"
	case "int", "int64":
		want = "a whole number"
	case "uint", "uint64":
		want = wholeNumber
	}
	return fmt.Errorf("--%s must be %s, not %q", invalid.GetFlag().Name, want, invalid.GetValue())
}

// nearFlag returns the first flag whose name is the given one, cut short or run on.
func nearFlag(flags *pflag.FlagSet, name string) (near string) {
	name = strings.ToLower(strings.ReplaceAll(name, "_", "-"))
	flags.VisitAll(func(flag *pflag.Flag) {
		if near == "" && len(name) > 1 && !flag.Hidden && (strings.HasPrefix(flag.Name, name) || strings.HasPrefix(name, flag.Name)) {
			near = flag.Name
		}
	})
	return near
}

const wholeNumber = "a whole number, at least 0"

func wholeFlag(command *cobra.Command, value *int, name string, least int, usage string) {
	command.Flags().Var(checked[int]{value, "N", fmt.Sprint("a whole number, at least ", least), func(text string) (int, bool) {
		n, err := strconv.Atoi(text)
		return n, err == nil && n >= least
	}}, name, usage)
}

func countFlag(command *cobra.Command, value *int, name string, initial int, usage string) {
	*value = initial
	wholeFlag(command, value, name, 1, usage)
}

func seedFlag(command *cobra.Command, seed *uint64, usage string) {
	command.Flags().Var(checked[uint64]{seed, "N", wholeNumber, func(text string) (uint64, bool) {
		n, err := strconv.ParseUint(text, 10, 64)
		return n, err == nil
	}}, "seed", usage)
}

// An interval is the finite numbers that a flag takes.
type interval struct {
	words string
	holds func(x float64) bool
}

var (
	positive    = interval{"a positive number", func(x float64) bool { return x > 0 }}
	notNegative = interval{"0 or a positive number", func(x float64) bool { return x >= 0 }}
	fraction    = interval{"at least 0 and less than 1", func(x float64) bool { return x >= 0 && x < 1 }}
)

func (i interval) parse(text string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return x, err == nil && !math.IsInf(x, 0) && i.holds(x)
}

func numberFlag(command *cobra.Command, value *float64, name string, initial float64, within interval, usage string) {
	*value = initial
	command.Flags().Var(checked[float64]{value, "X", within.words, within.parse}, name, usage)
}

func choiceFlag(command *cobra.Command, value *string, name, initial string, choices []string, usage string) {
	*value = initial
	last := len(choices) - 1
	words := strings.Join(choices[:last], ", ") + " or " + choices[last]
	command.Flags().Var(checked[string]{value, "NAME", words, func(text string) (string, bool) {
		text = strings.ToLower(text)
		return text, slices.Contains(choices, text)
	}}, name, usage+": "+words)
	suggest(command, name, choices...)
}

func threadsFlag(command *cobra.Command, threads *int) {
	countFlag(command, threads, "threads", 0, "threads to compute on (default every core)")
}

func jsonFlag(command *cobra.Command, asJSON *bool) {
	command.Flags().BoolVar(asJSON, "json", false, "print results as JSON, an object a line")
}
