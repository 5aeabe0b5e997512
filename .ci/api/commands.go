package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
)

var (
	commandSection = regexp.MustCompile(`(?m)^Available Commands:\n((?:  .*\n)+)`)
	flagSection    = regexp.MustCompile(`(?ms)^Flags:\n.*`)
	flagLine       = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S)?`)
)

// listCommands has a line for each command and flag that rdcc's help offers.
func listCommands(root string) (string, error) {
	folder, err := os.MkdirTemp("", "rdcc-api")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	binary := filepath.Join(folder, "rdcc")
	if _, err := output(root, "go", "build", "-o", binary, "./cmd/rdcc"); err != nil {
		return "", err
	}
	var lines []string
	for queue := []string{"rdcc"}; len(queue) > 0; queue = queue[1:] {
		command := queue[0]
		help, err := output(folder, binary, append(strings.Fields(command)[1:], "--help")...)
		if err != nil {
			return "", err
		}
		members, flags := readHelp(help)
		lines = append(lines, command)
		for _, flag := range flags {
			lines = append(lines, command+" "+flag)
		}
		for _, member := range members {
			queue = append(queue, command+" "+member)
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n") + "\n", nil
}

// readHelp finds the subcommands and flags in a command's help. A flag that
// takes a value is followed by VALUE.
func readHelp(help string) (commands, flags []string) {
	if section := commandSection.FindStringSubmatch(help); section != nil {
		for line := range strings.Lines(section[1]) {
			commands = append(commands, strings.Fields(line)[0])
		}
	}
	for _, match := range flagLine.FindAllStringSubmatch(flagSection.FindString(help), -1) {
		value := ""
		if match[3] != "" {
			value = " VALUE"
		}
		for _, name := range match[1:3] {
			if name != "" && name != "-h" && name != "--help" {
				flags = append(flags, name+value)
			}
		}
	}
	return commands, flags
}

func compareCommands(recorded, current string) (report apidiff.Report, _ error) {
	note := func(in, notIn, what string, compatible bool) {
		others := slices.Collect(strings.Lines(notIn))
		for line := range strings.Lines(in) {
			if !slices.Contains(others, line) {
				report.Changes = append(report.Changes, apidiff.Change{Message: strings.TrimSpace(line) + ": " + what, Compatible: compatible})
			}
		}
	}
	note(recorded, current, "removed", false)
	note(current, recorded, "added", true)
	return report, nil
}
