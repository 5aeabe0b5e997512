package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models/zoo"
)

func zooCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "zoo [NAME]",
		Short:     "List the ready-made models, or print one's source",
		Long:      "List the ready-made models, or print one's source to start a model of your own.",
		Example:   "  rdcc zoo\n  rdcc zoo cnn > mine.rdc",
		ValidArgs: zoo.Names(),
		Args: func(_ *cobra.Command, args []string) (err error) {
			if len(args) > 1 {
				return fmt.Errorf("zoo takes at most one name, but got %d", len(args))
			}
			if len(args) == 1 {
				_, err = zoo.Find(args[0])
			}
			return err
		},
		RunE: work(func(out *console, args []string) error {
			if len(args) == 0 {
				return listZoo(out)
			}
			program, err := zoo.Find(args[0])
			if err == nil {
				out.resultf("%s", strings.TrimSuffix(program.Source(), "\n"))
			}
			return err
		}),
	}
}

// listZoo prints each model's name and opening comment.
func listZoo(out *console) error {
	for _, name := range zoo.Names() {
		program, err := zoo.Find(name)
		if err != nil {
			return err
		}
		summary, _, _ := strings.Cut(program.Source(), "\n")
		out.resultf("%-12s %s", name, strings.TrimPrefix(summary, "# "))
	}
	return nil
}
