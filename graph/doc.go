// Package graph represents string diagrams over any signature as flat arrays,
// after Wilson and Zanasi, "Data-Parallel Algorithms for String Diagrams".
//
// A [Diagram] has labelled wires, labelled operations whose ports are attached
// to wires, and two lists of wires that are its source and target. What a
// [Label] means is up to the caller.
//
// Make small diagrams with [Singleton], [Identity], [Twist] and [Spider], and
// combine them with [Compose] and [Tensor]. Each combination copies its
// arguments, so make large diagrams with a [Builder]. A [Functor] replaces
// every wire by a list of wires and every operation by a diagram.
//
// A wire may join any number of ports, and may close a loop. A diagram that
// passes [Diagram.CheckMonogamous] and [Diagram.CheckAcyclic] is an ordinary
// circuit, which can be run in the order [Diagram.Order] gives.
package graph
