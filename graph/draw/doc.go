// Package draw makes pictures of string diagrams over any signature, as SVG,
// HTML or Graphviz DOT. It does its own layout and needs nothing installed.
//
// Wires run from left to right. A wire that does not join one writer to one
// reader is drawn as a spider: a dot with a leg for each. A wire that closes a
// cycle loops back. If the reverse part of a diagram writes its source or reads
// its target, as in an optic, that part runs from right to left under the rest.
//
// A boundary of a few ports stands at the edges of the picture. The ports of a
// longer one, such as a model's parameters, each stand beside their operation.
//
// Any string may be a label. Long ones are cut short, and characters that do
// not print are spelled as escapes.
package draw
