// Package module describes what is emitted, for both languages.
package module

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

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

// Variable is a tensor that lasts from call to call.
type Variable struct {
	Name  string
	DType runtime.DType
	Len   int
	Data  []byte // nil for zeros
}

var (
	lowerName = regexp.MustCompile(`^[a-z][A-Za-z0-9_]*$`)
	upperName = regexp.MustCompile(`^[A-Z][a-z]*$`)
	plainText = regexp.MustCompile(`^[A-Za-z0-9 .,:;'()\[\]=_\n-]*$`)
)

// Check makes sure that all that becomes code is plain, and that the programs
// link and agree. It returns the variables, in the order of their first use.
func (m *Module) Check() ([]Variable, error) {
	if !lowerName.MatchString(m.Name) {
		return nil, fmt.Errorf("the name %q must be a lower-case letter and then letters, digits or underscores", m.Name)
	}
	var variables []Variable
	index := map[string]int{}
	for _, f := range m.Functions {
		if err := f.check(); err != nil {
			return nil, fmt.Errorf("the function %q: %w", f.Name, err)
		}
		for _, code := range f.Codes {
			for _, p := range f.VariablePorts(code) {
				b := code.Buffers[p.Buffer]
				v := Variable{p.Name, b.DType, b.Len, m.Variables[p.Name]}
				if _, known := index[p.Name]; !known {
					index[p.Name], variables = len(variables), append(variables, v)
				}
				if old := variables[index[p.Name]]; old.DType != v.DType || old.Len != v.Len || v.Data != nil && len(v.Data) != v.Len*v.DType.Size() {
					return nil, fmt.Errorf("the variable %q does not have one type and size", p.Name)
				}
			}
		}
	}
	return variables, nil
}

func (f *Function) check() error {
	notPlain := func(name string) bool { return !lowerName.MatchString(name) }
	if !upperName.MatchString(f.Name) || !plainText.MatchString(f.Doc) || slices.ContainsFunc(slices.Concat(f.Arguments, f.Results), notPlain) {
		return errors.New("it needs plain names and a plain comment")
	}
	if len(f.Codes) == 0 || !f.Rowwise && len(f.Codes) > 1 || len(f.Arguments) == 0 {
		return errors.New("it needs an argument, and one program unless it is rowwise")
	}
	for _, code := range f.Codes {
		if _, err := runtime.Link(code, runtime.Options{}); err != nil {
			return err
		}
		if len(code.Inputs) < len(f.Arguments) || len(code.Outputs) < len(f.Results) {
			return errors.New("it has more arguments or results than its program")
		}
		if err := f.checkRows(code); err != nil {
			return err
		}
	}
	return nil
}

func (f *Function) checkRows(code *runtime.Code) error {
	for i, p := range f.CallerPorts(code) {
		single := f.CallerPorts(f.Last())
		if f.Rowwise && (len(p.Shape) == 0 || i >= len(single) || Rows(code) < 1 || p.Shape[0] != Rows(code) || Rows(f.Last()) != 1 ||
			!slices.Equal(p.Shape[1:], single[i].Shape[min(1, len(single[i].Shape)):]) || code.Buffers[p.Buffer].Len == 0) {
			return errors.New("its programs must differ only in their batch size, the last of which is 1")
		}
	}
	return nil
}

// Last is the function's program, or for a rowwise one that of a single row.
func (f *Function) Last() *runtime.Code { return f.Codes[len(f.Codes)-1] }

// CallerPorts lists the arguments and then the results.
func (f *Function) CallerPorts(code *runtime.Code) []runtime.Port {
	return slices.Concat(code.Inputs[:min(len(f.Arguments), len(code.Inputs))], code.Outputs[:min(len(f.Results), len(code.Outputs))])
}

// VariablePorts lists the other inputs and then the other outputs.
func (f *Function) VariablePorts(code *runtime.Code) []runtime.Port {
	return slices.Concat(code.Inputs[len(f.Arguments):], code.Outputs[len(f.Results):])
}

// Rows is the batch size of a rowwise program.
func Rows(code *runtime.Code) int { return append(slices.Clone(code.Inputs[0].Shape), 0)[0] }
