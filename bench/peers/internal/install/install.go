// Package install puts other projects into a cache folder, outside the repository.
package install

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A Cache is the folder that holds the peers. Deleting it is always safe.
type Cache string

// DefaultCache is a folder in the user's cache.
func DefaultCache() Cache {
	base, err := os.UserCacheDir()
	if err != nil {
		base = os.TempDir()
	}
	return Cache(filepath.Join(base, "rdcc-peers"))
}

// Path names a file in the cache.
func (c Cache) Path(names ...string) string {
	return filepath.Join(append([]string{string(c)}, names...)...)
}

// Copy writes files into the cache. It leaves unchanged ones alone, so that
// nothing is built again without need.
func (c Cache) Copy(files fs.FS) error {
	return fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() {
			return os.MkdirAll(c.Path(name), 0o755)
		}
		content, err := fs.ReadFile(files, name)
		if old, _ := os.ReadFile(c.Path(name)); err != nil || string(old) == string(content) {
			return err
		}
		return os.WriteFile(c.Path(name), content, 0o644)
	})
}

// Python makes a virtual environment with exactly the packages that a
// requirements file in the cache lists.
func (c Cache) Python(python, environment, requirements string) error {
	return c.pip(python, environment, "--no-deps", "-r", c.Path(requirements))
}

// PythonWithDependencies is [Cache.Python] for packages whose dependencies vary by platform.
func (c Cache) PythonWithDependencies(python, environment, requirements string) error {
	return c.pip(python, environment, "-r", c.Path(requirements))
}

func (c Cache) pip(python, environment string, args ...string) error {
	pip := c.Path(environment, "bin", "pip")
	if _, err := os.Stat(pip); err != nil {
		if err := run("", python, "-m", "venv", c.Path(environment)); err != nil {
			return err
		}
	}
	return run("", pip, append([]string{"install", "--quiet", "--disable-pip-version-check", "--only-binary", ":all:"}, args...)...)
}

// Rust builds a crate in the cache for release, into the crate's target folder.
func (c Cache) Rust(crate string) error {
	return run(c.Path(crate), "cargo", "build", "--quiet", "--release", "--target-dir", "target")
}

// Rdcc builds the command from the surrounding repository, as the cache's "rdcc".
func (c Cache) Rdcc() error {
	return goInRepository("build", "-o", c.Path("rdcc"), "./cmd/rdcc")
}

// RdccTest builds the tests and benchmarks of one of the repository's packages.
func (c Cache) RdccTest(name, folder string) error {
	return goInRepository("test", "-c", "-o", c.Path(name), folder)
}

// Go builds a command of this module, with further environment variables.
func (c Cache) Go(name, path string, environment ...string) error {
	return run("", "env", append(environment, "go", "build", "-o", c.Path(name), path)...)
}

func goInRepository(args ...string) error {
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/rdcc/rdcc").Output()
	if err != nil {
		return fmt.Errorf("cannot find the repository, so run this inside bench/peers: %w", err)
	}
	return run(strings.TrimSpace(string(root)), "go", args...)
}

func run(folder, name string, args ...string) error {
	command := exec.Command(name, args...)
	command.Dir, command.Stdout, command.Stderr = folder, os.Stderr, os.Stderr
	if err := command.Run(); err != nil {
		return fmt.Errorf("%s %s: %w", filepath.Base(name), strings.Join(args, " "), err)
	}
	return nil
}
