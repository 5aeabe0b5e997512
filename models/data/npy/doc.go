// Package npy reads and writes NumPy's .npy and .npz files.
//
// It reads format versions 1 to 3, in either byte order and in C or Fortran
// order: booleans, integers, floats of 16 to 64 bits, and strings. Arrays of
// Python objects are pickles, which are programs, and are refused.
//
// [Decode] and [Archive.Array] copy nothing unless it is compressed, so they
// suit a file that is mapped into memory. Every size that a file declares is
// compared with the bytes it has before anything is allocated.
package npy
