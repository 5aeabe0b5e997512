// Package module describes what is emitted, for both languages.
package module

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// Module is emit.Module, with the methods that the writers share.
type Module struct {
	Name      string
	Functions []Function
	Variables map[string][]byte
}

// Function is emit.Function, likewise.
type Function struct {
	Name, Doc          string
	Arguments, Results []string
	Codes              []*runtime.Code
	Rowwise            bool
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
					index[p.Name] = len(variables)
					variables = append(variables, v)
				}
				first := variables[index[p.Name]]
				dataFits := v.Data == nil || len(v.Data) == v.Len*v.DType.Size()
				if first.DType != v.DType || first.Len != v.Len || !dataFits {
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
	if len(f.Codes) == 0 || !f.Rowwise && len(f.Codes) > 1 || len(f.Arguments) == 0 || slices.Contains(f.Codes, nil) {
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

// checkRows makes sure that a program of a rowwise function is the last one with more rows.
func (f *Function) checkRows(code *runtime.Code) error {
	if !f.Rowwise {
		return nil
	}
	isBatchOf := func(batch, row runtime.Port) bool {
		hasRows := len(batch.Shape) > 0 && batch.Shape[0] == Rows(code) && code.Buffers[batch.Buffer].Len > 0
		return hasRows && len(row.Shape) > 0 && slices.Equal(batch.Shape[1:], row.Shape[1:])
	}
	if len(f.Last().Inputs) == 0 || Rows(f.Last()) != 1 || !slices.EqualFunc(f.CallerPorts(code), f.CallerPorts(f.Last()), isBatchOf) {
		return errors.New("its programs must differ only in their batch size, the last of which is 1")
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

// AtRisk names the variables that are written while an index may yet be found
// out of range, so that a call can put them back. A scatter is not waited for,
// because that of a gradient has the indices of an earlier check.
func (f *Function) AtRisk() (names []string) {
	code := f.Last()
	// Going backwards, every step from the last that may fail on is at risk.
	written := map[int]bool{}
	atRisk := false
	for _, step := range slices.Backward(code.Steps) {
		atRisk = atRisk || checksIndices(step)
		if !atRisk {
			continue
		}
		_, writes := runtime.Operands(step)
		for _, view := range writes {
			written[view.Buffer] = true
		}
	}
	for _, p := range code.Outputs[len(f.Results):] {
		if written[p.Buffer] {
			names = append(names, p.Name)
		}
	}
	return names
}

func checksIndices(step runtime.Step) bool {
	if loop := step.Fused(); loop != nil {
		return slices.ContainsFunc(loop.Nodes, func(n runtime.Node) bool { return n.Op == runtime.InRange })
	}
	_, gathers := step.(*runtime.Gather)
	return gathers
}

// Rows is the batch size of a rowwise program, or 0 if its first input is a scalar.
func Rows(code *runtime.Code) int {
	shape := code.Inputs[0].Shape
	if len(shape) == 0 {
		return 0
	}
	return shape[0]
}
