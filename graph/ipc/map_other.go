//go:build !unix

package ipc

import (
	"errors"
	"os"
)

// canMap is false on Windows too, where a mapping that lasts would keep its file
// from being deleted or replaced.
const canMap = false

func mapFile(*os.File, int64) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmap([]byte) {}
