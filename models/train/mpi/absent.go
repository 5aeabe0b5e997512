//go:build !mpi

package mpi

func connect() (*World, error) { return nil, ErrNotBuilt }
