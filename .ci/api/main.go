// Command api holds rdcc to its promises: the exported Go API, recorded in
// go.txt, and the commands and flags, recorded in commands.txt. Run it through
// .ci/check-api.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"golang.org/x/exp/apidiff"
)

// A record is a file of promises, beside the text that it should have today.
type record struct {
	path    string
	current string
	compare func(recorded, current string) (apidiff.Report, error)
}

// policy says what may be written to a record.
type policy struct{ update, incompatible bool }

func main() {
	var p policy
	root := flag.String("root", ".", "the module's `folder`")
	flag.BoolVar(&p.update, "update", false, "record compatible changes")
	flag.BoolVar(&p.incompatible, "incompatible", false, "with -update, record incompatible changes too")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*root, p); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(root string, p policy) error {
	m, err := loadModule(root)
	if err != nil {
		return err
	}
	commands, err := listCommands(root)
	if err != nil {
		return err
	}
	folder := filepath.Join(root, ".ci", "api")
	return errors.Join(
		record{filepath.Join(folder, "go.txt"), m.declarations(), m.compare}.check(os.Stdout, p),
		record{filepath.Join(folder, "commands.txt"), commands, compareCommands}.check(os.Stdout, p),
	)
}

// check prints how the present differs from the record, and fails unless the
// policy lets it write the difference down.
func (r record) check(out io.Writer, p policy) error {
	recorded, err := os.ReadFile(r.path)
	if err != nil && (!p.update || !errors.Is(err, fs.ErrNotExist)) {
		return err
	}
	if string(recorded) == r.current {
		return nil
	}
	if p.update && p.incompatible {
		return os.WriteFile(r.path, []byte(r.current), 0o666)
	}
	report, err := r.compare(string(recorded), r.current)
	if err != nil {
		return fmt.Errorf("%s: %w", r.path, err)
	}
	fmt.Fprint(out, report)
	for _, change := range report.Changes {
		if !change.Compatible {
			return fmt.Errorf("%s: incompatible changes would break users", r.path)
		}
	}
	if !p.update {
		return fmt.Errorf("%s is out of date: run .ci/check-api -update, and commit it", r.path)
	}
	return os.WriteFile(r.path, []byte(r.current), 0o666)
}

// output runs a program in a folder. The promises are those of the build without cgo.
func output(folder, program string, args ...string) (string, error) {
	command := exec.Command(program, args...)
	command.Dir, command.Stderr = folder, os.Stderr
	command.Env = append(command.Environ(), "CGO_ENABLED=0")
	text, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err)
	}
	return strings.TrimSpace(string(text)), nil
}
