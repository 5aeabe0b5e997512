package interp

import (
	"slices"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

// Input is a parameter of the model's first block that takes one of the model's inputs.
type Input struct {
	Name string
	// Example fits the parameter's pattern. It is nil unless that has sizes.
	Example *rdc.Type
	pattern *syntax.Expr
}

// openLength is given to a size that a pattern leaves open.
const openLength = 16

// Parameters returns the model's inputs, or none if it does not start with a block.
func (m *Module) Parameters(outputs int) []Input {
	p := m.start(rdc.NewBuilder(), rdc.F32, outputs)
	var inputs []Input
	// A mistake is reported when the model is built.
	_ = syntax.Catch(func() {
		first, _ := p.global("model", 0).(*layer)
		for first != nil && len(first.parts) > 0 {
			first = first.parts[0]
		}
		if first == nil || first.function.block == nil {
			return
		}
		parameters := first.function.block.Parameters
		for _, parameter := range parameters[:min(first.inputs, len(parameters))] {
			inputs = append(inputs, Input{Name: parameter.Name.Text, pattern: parameter.Pattern})
		}
		for i, in := range inputs {
			inputs[i].Example = p.exampleFor(in.pattern)
		}
	})
	return inputs
}

func (p place) exampleFor(pattern *syntax.Expr) *rdc.Type {
	if pattern == nil || len(pattern.Operands) < 2 {
		return nil
	}
	example := rdc.Type{DType: dtypes[element(pattern.Operands[0].Text)]}
	for _, size := range pattern.Operands[2:] {
		isKnown := size.Kind == syntax.Name && (size.Binding == syntax.Global || size.Binding == syntax.BuiltIn)
		length := openLength
		if size.Kind == syntax.Literal || isKnown {
			length = p.toInt(frame{place: p}.argument(size, "a size"))
		}
		example.Shape = append(example.Shape, length)
	}
	return &example
}

// Admits reports whether the pattern allows an example's element type and rank.
func (in Input) Admits(example rdc.Type) bool {
	if in.pattern == nil {
		return true
	}
	family, sizes := patternParts(in.pattern)
	isOpen := slices.ContainsFunc(sizes, func(e *syntax.Expr) bool { return e.Kind == syntax.Ellipsis })
	return element(family.Text).has(example.DType) && (isOpen || len(sizes) == 1+example.Rank())
}
