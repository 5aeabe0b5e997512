package runtime

import (
	"embed"
	"io/fs"
)

//go:embed internal/chain internal/check internal/exec internal/gemm internal/ints internal/ir internal/isa
//go:embed internal/kernel internal/link internal/loop internal/pool internal/dims internal/window
var source embed.FS

// Source returns this package's own files, from which lower/emit makes
// standalone programs. Their names and contents may change at any time.
func Source() fs.FS { return source }
