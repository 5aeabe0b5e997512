package emit

import (
	"github.com/rdcc/rdcc/lower/emit/internal/c"
	"github.com/rdcc/rdcc/lower/emit/internal/golang"
	"github.com/rdcc/rdcc/lower/emit/internal/module"
	"github.com/rdcc/rdcc/runtime"
)

// Module is some functions, and the variables that they share.
type Module struct {
	// Name is the Go package, or the prefix of every C name.
	Name      string
	Functions []Function
	// Variables holds first values, in the machine's byte order, by the name of
	// their port. Any other variable starts as zeros.
	Variables map[string][]byte
}

// Function is a program with a name. The caller supplies its first inputs and
// receives its first outputs. Every other port is the variable of that name.
// A call that fails on an index out of range leaves the variables as they were.
type Function struct {
	Name, Doc          string   // the name is one capitalised word
	Arguments, Results []string // a name for each of those ports
	// Codes has one program, unless the function is Rowwise.
	Codes []*runtime.Code
	// Rowwise says that the first axis of each argument and result is a batch of
	// independent rows, of which the function takes any number. Codes is then the
	// same program for falling batch sizes, down to 1.
	Rowwise bool
}

// Go returns the files of a package, by name. It has a type Model, made by New,
// with a method for each function, and one that gives the variables by name.
func Go(m Module) (map[string][]byte, error) { return golang.Files(m.internal()) }

// C returns the files NAME.h and NAME.c. There is one set of variables and one
// arena, so calls must not overlap.
func C(m Module) (map[string][]byte, error) { return c.Files(m.internal()) }

func (m Module) internal() *module.Module {
	converted := &module.Module{Name: m.Name, Variables: m.Variables}
	for _, f := range m.Functions {
		converted.Functions = append(converted.Functions, module.Function(f))
	}
	return converted
}
