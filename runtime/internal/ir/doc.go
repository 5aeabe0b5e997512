// Package ir is the program format: buffers, and the steps that fill them, as
// plain data. It knows nothing of any CPU.
//
// Every exported type, constant and method here is public: go generate ./runtime
// declares it again in that package. What only the checker, the linker and the
// loop compiler need is therefore a function.
package ir
