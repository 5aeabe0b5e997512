package runtime

import (
	"embed"
	"io/fs"
)

//go:embed *.go internal/chain internal/exec internal/gemm internal/isa internal/kernel internal/pool internal/window
var source embed.FS

// Source returns this package's own files, from which lower/emit makes
// standalone programs. Their names and contents may change at any time.
func Source() fs.FS { return source }
