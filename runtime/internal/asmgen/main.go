// Asmgen writes the assembly kernels. Run it with go generate ./runtime/...
package main

import (
	"fmt"
	"os"
	"path/filepath"
)

//go:generate go run .

// generators make every generated file. Each family of kernels adds its own.
var generators []func() []*file

func generate() []*file {
	var files []*file
	for _, g := range generators {
		files = append(files, g()...)
	}
	return files
}

func main() {
	for _, f := range generate() {
		if err := os.WriteFile(filepath.Join("..", f.path), f.Bytes(), 0o644); err != nil {
			fmt.Fprintln(os.Stderr, "asmgen:", err)
			os.Exit(1)
		}
	}
}
