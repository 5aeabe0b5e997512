// Package term converts between diagrams and the expressions that denote them.
//
// A [Term] is the paper's Σ-term: a binary tree of ; and ⊗ whose leaves are
// generators, identities, twists, spiders or whole diagrams. Make one with a
// [Builder]. [Term.Diagram] wires all the leaves in one step, so it takes linear
// time where repeated calls of [graph.Compose] take quadratic time.
//
// [FromDiagram] goes back from any diagram, with the help of spiders, and
// [FromCircuit] from a monogamous acyclic one, without them.
//
// [Fold] gives a term any other meaning.
//
// Nothing here recurses, so a term may be as deep as it is large.
package term
