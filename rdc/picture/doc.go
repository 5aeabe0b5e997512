// Package picture draws tensor diagrams. Wires show their types, copies and
// discards are dots, and variables and constants are tags. The results of
// rdc.Optic and rdc.VJP show their reverse part and their residuals.
package picture
