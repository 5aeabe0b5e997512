package c

import (
	"fmt"
	"math"
	"strings"

	"github.com/rdcc/rdcc/runtime"
)

// In these formulas A, B and C are the arguments, T is the type, U its unsigned
// twin, in which overflow is defined, and @ the suffix of libm's functions.
var (
	anyFormulas = map[runtime.Op]string{
		runtime.Equal: "A == B", runtime.Less: "A < B", runtime.LessEqual: "A <= B", runtime.Select: "A ? B : C",
		runtime.Not: "!A", runtime.And: "A & B", runtime.Or: "A | B", runtime.Spread: "A", runtime.InRange: "A",
		runtime.Sign: "A > 0 ? 1 : A < 0 ? -1 : A",
	}
	floatFormulas = map[runtime.Op]string{
		runtime.Neg: "-A", runtime.Add: "A + B", runtime.Sub: "A - B", runtime.Mul: "A * B", runtime.Div: "A / B",
		runtime.Abs: "fabs@(A)", runtime.Sqrt: "sqrt@(A)", runtime.Exp: "exp@(A)", runtime.Log: "log@(A)", runtime.Tanh: "tanh@(A)",
		runtime.Erf: "erf@(A)", runtime.Expm1: "expm1@(A)", runtime.Log1p: "log1p@(A)", runtime.Sin: "sin@(A)", runtime.Cos: "cos@(A)",
		runtime.Floor: "floor@(A)", runtime.Round: "rint@(A)", runtime.Pow: "pow@(A, B)", runtime.Rem: "fmod@(A, B)", runtime.Atan2: "atan2@(A, B)",
		runtime.Sigmoid: "A < 0 ? exp@(A) / (1 + exp@(A)) : 1 / (1 + exp@(-A))",
		runtime.Flush:   "isnormal(A) || !isfinite(A) ? A : 0",
		runtime.Max:     "A > B || isnan(A) ? A : B", runtime.Min: "A < B || isnan(A) ? A : B",
	}
	integerFormulas = map[runtime.Op]string{
		runtime.Neg: "(T)(0 - (U)A)", runtime.Abs: "A < 0 ? (T)(0 - (U)A) : A",
		runtime.Add: "(T)((U)A + (U)B)", runtime.Sub: "(T)((U)A - (U)B)", runtime.Mul: "(T)((U)A * (U)B)",
		runtime.Div: "B == 0 ? 0 : B == -1 ? (T)(0 - (U)A) : A / (B ? B : 1)", runtime.Rem: "B == 0 || B == -1 ? 0 : A % (B ? B : 1)",
		runtime.Max: "A > B ? A : B", runtime.Min: "A < B ? A : B",
	}
	randomFormulas = map[runtime.DType]string{
		runtime.F32: "(T)(splitmix_i64(A, B) >> 40) * 0x1p-24f", runtime.F64: "(T)(splitmix_i64(A, B) >> 11) * 0x1p-53", runtime.I64: "(T)splitmix_i64(A, B)",
	}
)

func isFloat(t runtime.DType) bool { return t == runtime.F32 || t == runtime.F64 }

func formulaOf(op runtime.Op, t runtime.DType) string {
	if formula, ok := anyFormulas[op]; ok {
		return formula
	}
	if isFloat(t) {
		return floatFormulas[op]
	}
	return integerFormulas[op]
}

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
