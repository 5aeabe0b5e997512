// Package graph represents string diagrams over any signature as flat arrays,
// after Wilson and Zanasi, "Data-Parallel Algorithms for String Diagrams".
//
// A [Diagram] has labelled wires, labelled operations whose ports are attached
// to wires, and two lists of wires that are its source and target. What a
// [Label] means is up to the caller; [Diagram.CheckWellFormed] checks the
// operations' types against a [Signature].
//
// Make small diagrams with [Singleton], [Identity], [Twist] and [Spider], and
// combine them with [Compose], [Tensor] and [Diagram.Trace]. Each combination
// copies its arguments, so make large diagrams with a [Builder], or from a term.
// Diagrams that differ only in their numbering are [Isomorphic].
//
// A [Functor] replaces every wire by a list of wires and every operation by a
// diagram. [Diagram.Decompose] separates the operations from the wiring.
//
// A wire may join any number of ports, and may close a loop. A diagram that
// passes [Diagram.CheckMonogamous] and [Diagram.CheckAcyclic] is an ordinary
// circuit. [Diagram.Order] and [Diagram.Layers] schedule one, and [Evaluate] runs
// it on values of any type. [Diagram.OnPaths] finds what lies between some wires
// and others, and [Diagram.Prune] drops what is not needed.
//
// A diagram's tables are Arrow buffers. [Diagram.Records] and [FromRecords] share
// them with other Arrow code.
//
// # Related packages
//
//   - graph/term converts between diagrams and expressions made of ; and ⊗.
//   - graph/rewrite finds and replaces parts of circuits.
//   - graph/ipc stores diagrams as Arrow files, and graph/draw draws them.
//   - graph/array and graph/finfun are the parallel arrays and the finite
//     functions underneath.
//   - optics adds a reverse pass to a diagram, which is how it is differentiated.
//
// docs/theory.md maps each construction of the paper to its function.
package graph
