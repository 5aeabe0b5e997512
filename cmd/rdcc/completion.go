package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/zoo"
)

// suggest has the shell offer some words for a flag's value, and no files.
func suggest(command *cobra.Command, flag string, words ...string) {
	// This fails only for a flag that is absent, or has its suggestions already.
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// addCompletion reads from each command's usage line what its argument is.
func addCompletion(root *cobra.Command) {
	for _, command := range root.Commands() {
		_, arguments, _ := strings.Cut(command.Use, " ")
		switch {
		case strings.Contains(arguments, "MODEL"):
			command.ValidArgsFunction = completeModel
		case strings.HasPrefix(arguments, "DIR"):
			command.ValidArgsFunction = completeRun
		}
	}
	root.InitDefaultCompletionCmd()
	if command, _, err := root.Find([]string{"completion"}); err == nil {
		command.Short = "Print a script that completes commands in a shell"
		command.Args, command.RunE = cobra.ArbitraryArgs, listMembers
		command.Example = `  source <(rdcc completion bash)
  rdcc completion zsh > "${fpath[1]}/_rdcc"
  rdcc completion fish > ~/.config/fish/completions/rdcc.fish`
		for _, shell := range command.Commands() {
			writeScript := shell.RunE // whose error would otherwise count as wrong usage
			shell.RunE = work(func(_ *console, args []string) error { return writeScript(shell, args) })
		}
	}
}

func completeModel(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	return offer(args, typed, append(zoo.Names(), paths(typed, true)...))
}

func completeRun(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	return offer(args, typed, paths(typed, false))
}

func offer(args []string, typed string, words []string) ([]string, cobra.ShellCompDirective) {
	words = slices.DeleteFunc(words, func(word string) bool {
		return len(args) > 0 || !strings.HasPrefix(word, typed) || strings.ContainsAny(word, "\t\n") || printable(word) != word
	})
	if len(words) == 1 && os.IsPathSeparator(words[0][len(words[0])-1]) {
		return words, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}

// paths lists the runs in the folder being typed, the folders that may lead to
// others, and if asked the .rdc and .onnx files.
func paths(typed string, sources bool) (found []string) {
	dir, start := filepath.Split(typed)
	actual := func(path string) string {
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
			return home + path[1:]
		}
		return path
	}
	entries, _ := os.ReadDir(actual(dir + "."))
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), start) || start == "" && strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := dir + entry.Name()
		info, err := os.Stat(actual(path))
		switch {
		case err != nil:
		case info.IsDir() && exists(filepath.Join(actual(path), train.FileName)):
			found = append(found, path)
		case info.IsDir():
			found = append(found, path+string(filepath.Separator))
		case sources && slices.Contains([]string{".rdc", ".onnx"}, strings.ToLower(filepath.Ext(path))):
			found = append(found, path)
		}
	}
	return found
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
