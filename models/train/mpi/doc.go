// Package mpi joins the processes that Open MPI's mpirun has started, so that
// they can train one model: pass the [World] as train.Options.Ranks.
//
// Only a build with the tag mpi links to Open MPI, through cgo. Any build works
// as a single process. See docs/mpi.md.
package mpi
