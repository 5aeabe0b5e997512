// Package rewrite finds and replaces parts of circuits: diagrams, over any
// signature, that are monogamous and acyclic.
//
// A [Match] sends the wires and operations of a pattern to distinct wires and
// operations of a host. It must be convex: no path of the host may leave the
// match and come back. Those are exactly the ways to write the host as
//
//	before ; (identity ⊗ pattern) ; after
//
// so a [Rule] whose two sides mean the same never changes what the host means, and
// its result is again a circuit. See Bonchi, Gadducci, Kissinger, Sobociński and
// Zanasi, "String Diagram Rewrite Theory II".
//
// [Matches] lists matches, [Rule.Apply] rewrites at one, and [Normalize] rewrites
// until no rule matches.
package rewrite
