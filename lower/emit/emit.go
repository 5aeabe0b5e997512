package emit

import (
	"github.com/rdcc/rdcc/lower/emit/internal/c"
	"github.com/rdcc/rdcc/lower/emit/internal/golang"
	"github.com/rdcc/rdcc/lower/emit/internal/module"
)

type (
	// Module is some functions, and the variables that they share.
	Module = module.Module
	// Function is a program with a name.
	Function = module.Function
)

// Go returns the files of a package, by name. It has a type Model, made by New,
// with a method for each function, and one that gives the variables by name.
func Go(m Module) (map[string][]byte, error) { return golang.Files(&m) }

// C returns the files NAME.h and NAME.c. There is one set of variables and one
// arena, so calls must not overlap.
func C(m Module) (map[string][]byte, error) { return c.Files(&m) }
