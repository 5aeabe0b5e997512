// Package finfun is the category of finite functions: a [Function] from
// {0, …, A-1} to {0, …, B-1} is a table of A values below B. A [Segmented]
// function is a family of them stored end to end. Each table is an Arrow buffer
// from [array.Allocator], and Table is a view of it that never goes stale.
//
// Values are immutable. So that formulas can be written as formulas, a step that
// fails returns a value that carries the error, and every value made from it
// carries the error too. Call Err on the final result.
package finfun
