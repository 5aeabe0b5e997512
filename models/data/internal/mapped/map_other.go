//go:build !unix && !windows

package mapped

import (
	"io"
	"os"
)

// mapFile reads the file, since this system cannot map it.
func mapFile(file *os.File, _ int) ([]byte, error) { return io.ReadAll(file) }

func unmap([]byte) error { return nil }

func dropPages([]byte) {}

func fetchSingly([]byte) {}
