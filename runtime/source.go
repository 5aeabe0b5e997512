package runtime

import "io/fs"

// Source returns the runtime's own files, from which lower/emit makes
// standalone programs. Their names and contents may change at any time.
func Source() fs.FS { return source }
