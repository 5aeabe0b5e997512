// Package emit writes compiled programs as standalone Go or C.
//
// [Go] gives one package that imports only the standard library. It carries the
// runtime's own linker and those of its kernels that the programs use, so it
// gives the same bits at the same speed. [C] gives C99 with static memory, which
// needs only libm.
//
// Text from a model, such as a variable's name, appears in the output only
// within string literals.
package emit
