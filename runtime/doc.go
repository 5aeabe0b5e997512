// Package runtime runs compiled programs.
//
// A [Code] is a program as plain data. [Link] checks it and plans every step
// for one set of kernels, which gives an immutable [Program]. [Program.Run] is
// the easy way to call it. For repeated calls, [Program.Bind] ties it to tensors
// once, and each [Instance.Run] then allocates nothing.
//
// On one kernel set, results have the same bits at any number of threads.
package runtime
