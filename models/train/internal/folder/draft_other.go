//go:build !linux

package folder

import "io"

func writeDraft(path string, write func(io.Writer) error) error { return writeNamed(path, write) }
