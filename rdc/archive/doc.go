// Package archive stores tensor diagrams as Arrow IPC files.
//
// A stored diagram keeps its names, constants, variables and definitions, and
// each definition's own reverse rule, so it gives the same values and gradients
// when it is read back. Reading checks every type again.
package archive
