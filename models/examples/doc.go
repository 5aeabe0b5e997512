// Package examples holds the programs of docs/guide.md as runnable examples. It
// exports nothing.
package examples
