// Package zoo holds ready-made networks, by the names that the rdcc command takes.
//
//   - mlp: flatten, then hidden layers of 256 and 128 units with ReLU.
package zoo
