package ir

import "math"

// Op is what a [Node] computes. Floating-point operations follow IEEE 754 and
// integers wrap around.
type Op uint8

// The operations of a [Loop].
const (
	Load  Op = iota // the elements of View
	Const           // Float or Int, everywhere
	Index           // the positions that View would read, as numbers; its Buffer is unused

	// One argument, of the node's type.
	Neg
	Abs
	Sign // -1, 0 or 1; NaN for NaN
	Sqrt
	Exp
	Log
	Tanh
	Sigmoid
	Erf
	Expm1
	Log1p
	Sin
	Cos
	Floor
	Round // halves to even
	Flush // zero for a subnormal, and otherwise its argument
	Not   // of Bool

	// Cast converts from its argument's type. A float becomes an integer by
	// truncation, saturating, with 0 for NaN. Anything but zero becomes true.
	Cast

	// Two arguments, of the node's type.
	Add
	Sub
	Mul
	Div // integers truncate, and give 0 for a divisor of 0
	Pow
	Rem // with the sign of the first argument; integers give 0 for a divisor of 0
	Atan2
	Max // NaN if either argument is; either zero for +0 and -0
	Min
	And // of Bool
	Or

	// Two arguments of one type, and a Bool result.
	Equal
	Less
	LessEqual

	// Random takes two I64 arguments, and is the output of SplitMix64 that the
	// second counts, when seeded with the first. An I64 result is all its bits,
	// and a float is in [0, 1) and made of the top 24 or 53.
	Random

	// Select is its second argument where its first, a Bool, is true, and
	// otherwise its third.
	Select

	// InRange passes its argument, an integer, through. It stops the run
	// with an error unless 0 ≤ argument < Node.Int.
	InRange

	// Spread repeats a PerRow argument along each row.
	Spread

	// Reductions take a PerElement argument to PerRow or PerColumn. The order
	// of accumulation does not depend on the number of threads, and sums stay
	// accurate at any length. No elements give the identity.
	ReduceSum
	ReduceMax
	ReduceMin

	// An operation keeps its number for good, so later ones come here, whatever their kind.

	Erfc
)

// opInfo describes an operation. One that computes has a kernel of its name for
// each type that it accepts.
type opInfo struct {
	name  string // that of its primitive, if it is elementwise
	arity int
	cost  int // rough time for an element, where an addition is 1
	// c is its formula, as in [Op.CFormulas]. cInteger is set where integers need another.
	c, cInteger string
	// A reduction combines elements by fold, starting from identity.
	fold     Op
	identity float64
}

var ops = [...]opInfo{
	Load: {name: "load"}, Const: {name: "const"}, Index: {name: "index"},

	Neg:     {name: "neg", arity: 1, cost: 1, c: "-A", cInteger: "(T)(0 - (U)A)"},
	Abs:     {name: "abs", arity: 1, cost: 1, c: "fabs@(A)", cInteger: "A < 0 ? (T)(0 - (U)A) : A"},
	Sign:    {name: "sign", arity: 1, cost: 2, c: "A > 0 ? 1 : A < 0 ? -1 : A"},
	Sqrt:    {name: "sqrt", arity: 1, cost: 4, c: "sqrt@(A)"},
	Exp:     {name: "exp", arity: 1, cost: 8, c: "exp@(A)"},
	Log:     {name: "log", arity: 1, cost: 10, c: "log@(A)"},
	Tanh:    {name: "tanh", arity: 1, cost: 12, c: "tanh@(A)"},
	Sigmoid: {name: "sigmoid", arity: 1, cost: 10, c: "A < 0 ? exp@(A) / (1 + exp@(A)) : 1 / (1 + exp@(-A))"},
	Erf:     {name: "erf", arity: 1, cost: 14, c: "erf@(A)"},
	Erfc:    {name: "erfc", arity: 1, cost: 50, c: "erfc@(A)"},
	Expm1:   {name: "expm1", arity: 1, cost: 14, c: "expm1@(A)"},
	Log1p:   {name: "log1p", arity: 1, cost: 14, c: "log1p@(A)"},
	Sin:     {name: "sin", arity: 1, cost: 16, c: "sin@(A)"},
	Cos:     {name: "cos", arity: 1, cost: 16, c: "cos@(A)"},
	Floor:   {name: "floor", arity: 1, cost: 1, c: "floor@(A)"},
	Round:   {name: "round", arity: 1, cost: 1, c: "rint@(A)"},
	Flush:   {name: "flush", arity: 1, cost: 1, c: "isnormal(A) || !isfinite(A) ? A : 0"},
	Not:     {name: "not", arity: 1, cost: 1, c: "!A"},
	Cast:    {name: "cast", arity: 1, cost: 2},

	Add:    {name: "add", arity: 2, cost: 1, c: "A + B", cInteger: "(T)((U)A + (U)B)"},
	Sub:    {name: "sub", arity: 2, cost: 1, c: "A - B", cInteger: "(T)((U)A - (U)B)"},
	Mul:    {name: "mul", arity: 2, cost: 1, c: "A * B", cInteger: "(T)((U)A * (U)B)"},
	Div:    {name: "div", arity: 2, cost: 3, c: "A / B", cInteger: "B == 0 ? 0 : B == -1 ? (T)(0 - (U)A) : A / (B ? B : 1)"},
	Pow:    {name: "pow", arity: 2, cost: 50, c: "pow@(A, B)"},
	Rem:    {name: "rem", arity: 2, cost: 16, c: "fmod@(A, B)", cInteger: "B == 0 || B == -1 ? 0 : A % (B ? B : 1)"},
	Atan2:  {name: "atan2", arity: 2, cost: 18, c: "atan2@(A, B)"},
	Random: {name: "random", arity: 2, cost: 16},
	Max:    {name: "max", arity: 2, cost: 1, c: "A > B || isnan(A) ? A : B", cInteger: "A > B ? A : B"},
	Min:    {name: "min", arity: 2, cost: 1, c: "A < B || isnan(A) ? A : B", cInteger: "A < B ? A : B"},
	And:    {name: "and", arity: 2, cost: 1, c: "A & B"},
	Or:     {name: "or", arity: 2, cost: 1, c: "A | B"},

	Equal:     {name: "equal", arity: 2, cost: 2, c: "A == B"},
	Less:      {name: "less", arity: 2, cost: 2, c: "A < B"},
	LessEqual: {name: "less_equal", arity: 2, cost: 2, c: "A <= B"},
	Select:    {name: "select", arity: 3, cost: 2, c: "A ? B : C"},
	InRange:   {name: "in_range", arity: 1, cost: 8, c: "A"},
	Spread:    {name: "spread", arity: 1, c: "A"},

	ReduceSum: {name: "reduce_sum", arity: 1, cost: 1, fold: Add},
	ReduceMax: {name: "reduce_max", arity: 1, cost: 1, fold: Max, identity: math.Inf(-1)},
	ReduceMin: {name: "reduce_min", arity: 1, cost: 1, fold: Min, identity: math.Inf(1)},
}
