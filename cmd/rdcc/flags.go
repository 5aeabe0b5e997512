package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
)

// count is a flag that takes a whole number from 1 up.
type count struct{ value *int }

func (c count) Type() string   { return "N" }
func (c count) String() string { return strconv.Itoa(*c.value) }

func (c count) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("it must be a whole number, at least 1")
	}
	*c.value = n
	return nil
}

func countFlag(command *cobra.Command, value *int, name string, initial int, usage string) {
	*value = initial
	command.Flags().Var(count{value}, name, usage)
}

func threadsFlag(command *cobra.Command, threads *int) {
	countFlag(command, threads, "threads", 0, "threads to compute on (default every core)")
}

func jsonFlag(command *cobra.Command, asJSON *bool) {
	command.Flags().BoolVar(asJSON, "json", false, "print results as JSON, an object a line")
}
