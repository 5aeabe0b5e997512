//go:build !linux

package atomicfile

import "os"

func writeDraft(draft string, fill func(*os.File) error) error { return writeNamed(draft, fill) }
