package main

// A checkpoint stores the paths of its model and data relative to the run's folder,
// so that a project can be moved and a shared model does not say where it was made.
// Those of format version 1 are absolute, and are used as they are.

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/rdcc/rdcc/models/zoo"
)

// isPath is false for the values that stand for the built-in data and for standard input.
func isPath(value string) bool { return value != "" && value != "-" }

// storedPath returns a path as a run in dir stores it.
func storedPath(dir, path string) string {
	if !isPath(path) {
		return path
	}
	// The path as it was typed keeps the project's own links, which move with it. But
	// ".." leads out of where the run really is, which may be somewhere else.
	relative, err := filepath.Rel(absolutePath(dir), absolutePath(path))
	if err != nil || !isSamePath(resolvedPath(dir, relative), path) {
		relative, err = filepath.Rel(physicalPath(dir), physicalPath(path))
	}
	if err != nil {
		relative = filepath.Base(path) // It is on another drive.
	}
	relative = filepath.ToSlash(relative)
	if !isPath(relative) || slices.Contains(zoo.Names(), relative) {
		return "./" + relative
	}
	return relative
}

// resolvedPath undoes [storedPath].
func resolvedPath(dir, stored string) string {
	if !isPath(stored) || filepath.IsAbs(stored) {
		return stored
	}
	return filepath.Join(physicalPath(dir), filepath.FromSlash(stored))
}

// runFolder returns the folder of a run that was named by that or by its checkpoint.
func runFolder(name string) string {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		return name
	}
	return filepath.Dir(physicalPath(name))
}

func isSamePath(a, b string) bool { return physicalPath(a) == physicalPath(b) }

func absolutePath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// physicalPath returns an absolute path without symbolic links. Its end need not exist.
func physicalPath(path string) string {
	// Before a leading ".." is cancelled, the working folder must lose its own links.
	if cwd, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = filepath.Join(physicalPath(cwd), path)
	}
	missing := ""
	for existing := path; existing != filepath.Dir(existing); existing = filepath.Dir(existing) {
		if physical, err := filepath.EvalSymlinks(existing); err == nil {
			return filepath.Join(physical, missing)
		}
		missing = filepath.Join(filepath.Base(existing), missing)
	}
	return path
}
