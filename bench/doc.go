// Package bench times training steps on standard workloads.
//
// A step is float32: the forward pass, mean cross-entropy, the reverse pass and
// Adam. Its time includes copying the batch in.
//
//	workload  layer widths          batch
//	tiny      64, 32, 10            32
//	mlp       784, 256, 128, 10     128
//	wide      1024, 1024, 1024, 10  256
package bench
