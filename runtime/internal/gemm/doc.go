// Package gemm multiplies batches of matrices with any strides.
//
// A [Plan] cuts the result into tasks. A task takes a block of B that fits the
// L2 cache, packs it into panels one register tile wide if that pays, and sweeps
// strips of A, one tile high, across it. The micro-kernels broadcast from A
// through its own strides, so A is packed only when it would thrash the cache.
//
// Every element is summed in an order that depends on the problem and the
// kernel set alone, so the thread count never changes a bit. Zeros are not
// special: 0·Inf is NaN.
//
// All that is particular to an instruction set lies behind the backend type.
// The assembly comes from the sibling package asmgen.
package gemm
