// Package ipc stores diagrams as Arrow IPC files, which any Arrow library can read.
//
// A file has a format version and a checksum. [Read] checks both, and that the
// diagram is well formed. [Open] and [View] do the same, but leave the tables in
// the file. docs/diagram-files.md describes the format.
package ipc
