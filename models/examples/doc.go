// Package examples holds the programs of docs/guide.md as runnable examples, and
// whole programs on a models.Store. It exports nothing.
package examples
