// Package lower compiles a diagram to a program for package runtime.
//
// The diagram is rewritten into a simpler one, its operations are fused into
// steps, and the steps are ordered and given one arena. Copies cost nothing,
// and work that no output needs is dropped.
//
// [Compile] does that for any diagram. [Prepare] is for prediction: it also does,
// once, all the work that depends only on weights.
package lower
