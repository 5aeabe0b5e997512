// Package lower compiles a diagram to a program for package runtime.
//
// The diagram is rewritten into a simpler one, its operations are fused into
// steps, and the steps are ordered and given one arena. Copies cost nothing,
// and work that no output needs is dropped.
package lower
