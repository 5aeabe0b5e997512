// Package array holds the few operations on int32 arrays that every diagram
// algorithm is made of.
//
// An array is a []int32 view of memory from an Arrow [Allocator], so [ToArrow]
// and [FromArrow] never copy. A [List] is an array cut into [Segments], laid out
// as Arrow lays out a list column.
//
// The primitives do work in proportion to their arguments and result, and never
// modify an argument. Large calls are shared among GOMAXPROCS goroutines, and the
// result is the same for any number of them. An index out of range is an error,
// and so is an array too long to index with an int32: see [ErrOverflow].
package array
