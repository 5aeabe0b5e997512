// Package atomicfile writes files whole or not at all. Everything that rdcc saves
// goes through it.
//
// The content is written to a draft in the same folder and flushed to disk. The
// draft is then renamed, and the folder flushed, so after a failure or a crash a
// reader finds either the old file or the new. On Linux the draft has no name until
// it is whole, so a process that is killed while writing leaves nothing behind.
// Libraries for this job lack that, or do not run on Windows.
//
// It is the name that is replaced. A symbolic link is not followed, and another
// hard link keeps the old content. The new file takes the old one's permissions.
package atomicfile
