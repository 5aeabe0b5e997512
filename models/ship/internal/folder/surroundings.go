package folder

import (
	"go/build"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var unfit = regexp.MustCompile(`^[^a-z]+|[^a-z0-9_]`)

// Name makes a name for a package, or for C's names to start with, from the folder's.
func Name(dir string) string {
	full, _ := filepath.Abs(dir)
	name := unfit.ReplaceAllString(strings.ToLower(filepath.Base(full)), "")
	if !token.IsIdentifier(name) || name == "main" || name == "init" {
		return "model"
	}
	return name
}

// Package names the Go package of the folder's own files, if it has any.
func Package(dir string) string {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(dir, entry.Name())
		if filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") || !entry.Type().IsRegular() || isGenerated(path) {
			continue
		}
		if built, _ := build.Default.MatchFile(dir, name); !built {
			continue
		}
		if file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.PackageClauseOnly); err == nil {
			return file.Name.Name
		}
	}
	return ""
}

// InModule reports whether the folder, or one above it, has a go.mod.
func InModule(dir string) bool {
	at, _ := filepath.Abs(dir)
	for below := ""; at != below; below, at = at, filepath.Dir(at) {
		if _, err := os.Lstat(filepath.Join(at, "go.mod")); err == nil {
			return true
		}
	}
	return false
}
