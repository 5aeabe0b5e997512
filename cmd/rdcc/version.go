package main

import (
	"cmp"
	"fmt"
	"regexp"
	goruntime "runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/runtime"
)

// build says what this binary was made from, and how it runs here.
type build struct {
	Version  string `json:"version"`
	Commit   string `json:"commit"`   // empty when Go did not record it
	Modified bool   `json:"modified"` // the clone had uncommitted changes
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Kernels  string `json:"kernels"`
	MPI      bool   `json:"mpi"`
}

// pseudoVersion matches the version that Go gives a commit with no tag.
var pseudoVersion = regexp.MustCompile(`[-.]\d{14}-([0-9a-f]{12})$`)

// addVersion gives the root both `version` and `--version`.
func addVersion(root *cobra.Command) {
	var asked, asJSON bool
	printVersion := work(func(out *console, _ []string) error { return reportBuild(out, asJSON) })
	command := &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and how this binary was built",
		Example: "  rdcc version --json",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("version takes no arguments, but got %d", len(args))
			}
			return nil
		},
		RunE: printVersion,
	}
	jsonFlag(command, &asJSON)
	root.AddCommand(command)

	root.Flags().BoolVar(&asked, "version", false, "print the version")
	root.Flags().BoolVar(&asJSON, "json", false, "with --version, print it as JSON")
	otherwise := root.RunE
	root.RunE = func(root *cobra.Command, args []string) error {
		if asked && len(args) == 0 {
			return printVersion(root, args)
		}
		if asJSON && len(args) == 0 {
			return misusef("--json needs a command, or --version")
		}
		return otherwise(root, args)
	}
}

func reportBuild(out *console, asJSON bool) error {
	// An empty program gets the same kernels as any other.
	program, err := runtime.Link(&runtime.Code{}, runtime.Options{})
	if err != nil {
		return err
	}
	info, _ := debug.ReadBuildInfo()
	b := describeBuild(cmp.Or(info, &debug.BuildInfo{}))
	b.Kernels = program.Kernels()
	if asJSON {
		out.json(b)
	} else {
		out.resultf("%s", b)
	}
	return nil
}

func describeBuild(info *debug.BuildInfo) build {
	settings := map[string]string{}
	for _, setting := range info.Settings {
		settings[setting.Key] = setting.Value
	}
	b := build{
		Version:  cmp.Or(strings.Trim(info.Main.Version, "()"), "devel"),
		Commit:   settings["vcs.revision"],
		Modified: settings["vcs.modified"] == "true",
		Go:       goruntime.Version(),
		Platform: goruntime.GOOS + "/" + goruntime.GOARCH,
		MPI:      slices.Contains(strings.Split(settings["-tags"], ","), "mpi"),
	}
	// `go install …@commit` builds without a clone, so only the version names the commit.
	if match := pseudoVersion.FindStringSubmatch(b.Version); b.Commit == "" && match != nil {
		b.Commit = match[1]
	}
	return b
}

func (b build) String() string {
	commit, mpi := cmp.Or(b.Commit, "not recorded"), "no"
	if b.Modified {
		commit += ", with uncommitted changes"
	}
	if b.MPI {
		mpi = "yes"
	}
	return fmt.Sprintf("rdcc %s\ncommit    %s\ngo        %s\nplatform  %s\nkernels   %s\nmpi       %s",
		b.Version, commit, b.Go, b.Platform, b.Kernels, mpi)
}
