//go:build !amd64

package isa

var x86Sets []Set
