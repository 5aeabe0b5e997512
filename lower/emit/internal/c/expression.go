package c

import (
	"fmt"
	"math"
	"strings"

	"github.com/rdcc/rdcc/runtime"
)

// randomFormulas are in the notation of [runtime.Op.CFormulas], by the type of the result.
var randomFormulas = map[runtime.DType]string{
	runtime.F32: "(T)(splitmix_i64(A, B) >> 40) * 0x1p-24f",
	runtime.F64: "(T)(splitmix_i64(A, B) >> 11) * 0x1p-53",
	runtime.I64: "(T)splitmix_i64(A, B)",
}

func isFloat(t runtime.DType) bool { return t == runtime.F32 || t == runtime.F64 }

func formulaOf(op runtime.Op, t runtime.DType) string {
	floats, others := op.CFormulas()
	if isFloat(t) {
		return floats
	}
	return others
}

// hasExpression reports whether a node has a formula, or is one of those that need none.
func hasExpression(n runtime.Node) bool {
	return formulaOf(n.Op, n.DType) != "" || len(n.Args) == 0 || isReduction(n) || n.Op == runtime.Cast || n.Op == runtime.Random
}

// fill puts the arguments and their type into a formula.
func fill(formula string, t runtime.DType, args ...string) string {
	args = append(args, "", "")
	return strings.NewReplacer("A", args[0], "B", args[1], "C", args[2], "T", cTypes[t], "U", "u"+cTypes[t], "@", suffix(t)).Replace(formula)
}

func (l *loop) expression(n runtime.Node) string {
	if n.Op == runtime.Const {
		return number(n.DType, n.Float, n.Int)
	}
	var args []string
	for _, a := range n.Args {
		args = append(args, fmt.Sprint("v", a))
	}
	from := l.Nodes[n.Args[len(args)-1]].DType
	formula := formulaOf(n.Op, from)
	switch {
	case n.Op == runtime.Random:
		l.helper("splitmix", runtime.I64)
		formula = randomFormulas[n.DType]
	case n.Op == runtime.Cast && n.DType == runtime.Bool:
		formula = "A != 0"
	case n.Op == runtime.Cast && isFloat(from) && !isFloat(n.DType):
		return fmt.Sprintf("%s(%s)", l.helper("saturate", n.DType), args[0])
	case n.Op == runtime.Cast:
		formula = "(T)A"
	case !isFloat(from) && len(args) == 2 && args[0] == args[1]:
		args[1] = "(" + cTypes[from] + ")(" + args[1] + " | 0)" // compilers warn of x == x
	}
	return fill(formula, n.DType, args...)
}

// totalType keeps long sums of floats accurate.
func totalType(n runtime.Node) string {
	if n.Op == runtime.ReduceSum && isFloat(n.DType) {
		return "double"
	}
	return cTypes[n.DType]
}

func (l *loop) fold(n runtime.Node, total, term string) string {
	op := map[runtime.Op]runtime.Op{runtime.ReduceSum: runtime.Add, runtime.ReduceMax: runtime.Max, runtime.ReduceMin: runtime.Min}[n.Op]
	return fill(formulaOf(op, n.DType), n.DType, total, term)
}

func identity(n runtime.Node) string {
	lowest := map[runtime.DType]int64{runtime.I32: math.MinInt32, runtime.I64: math.MinInt64}[n.DType]
	switch n.Op {
	case runtime.ReduceMax:
		return number(n.DType, math.Inf(-1), lowest)
	case runtime.ReduceMin:
		return number(n.DType, math.Inf(1), max(^lowest, 1))
	}
	return "0"
}
