package ir

import (
	"fmt"
	"math"
)

// opInfo describes an operation. One that computes has a kernel of its name for
// each type that it accepts.
type opInfo struct {
	name  string
	arity int
	cost  int // rough time for an element, where an addition is 1
	// A reduction combines elements by fold, starting from identity.
	fold     Op
	identity float64
}

var ops = [...]opInfo{
	Load: {name: "load"}, Const: {name: "const"}, Index: {name: "index"},

	Neg:     {name: "neg", arity: 1, cost: 1},
	Abs:     {name: "abs", arity: 1, cost: 1},
	Sign:    {name: "sign", arity: 1, cost: 2},
	Sqrt:    {name: "sqrt", arity: 1, cost: 4},
	Exp:     {name: "exp", arity: 1, cost: 8},
	Log:     {name: "log", arity: 1, cost: 10},
	Tanh:    {name: "tanh", arity: 1, cost: 12},
	Sigmoid: {name: "sigmoid", arity: 1, cost: 10},
	Erf:     {name: "erf", arity: 1, cost: 14},
	Expm1:   {name: "expm1", arity: 1, cost: 100},
	Log1p:   {name: "log1p", arity: 1, cost: 100},
	Sin:     {name: "sin", arity: 1, cost: 100},
	Cos:     {name: "cos", arity: 1, cost: 100},
	Floor:   {name: "floor", arity: 1, cost: 8},
	Round:   {name: "round", arity: 1, cost: 8},
	Flush:   {name: "flush", arity: 1, cost: 1},
	Not:     {name: "not", arity: 1, cost: 1},
	Cast:    {name: "cast", arity: 1, cost: 2},

	Add:    {name: "add", arity: 2, cost: 1},
	Sub:    {name: "sub", arity: 2, cost: 1},
	Mul:    {name: "mul", arity: 2, cost: 1},
	Div:    {name: "div", arity: 2, cost: 3},
	Pow:    {name: "pow", arity: 2, cost: 300},
	Rem:    {name: "rem", arity: 2, cost: 100},
	Atan2:  {name: "atan2", arity: 2, cost: 200},
	Random: {name: "random", arity: 2, cost: 16},
	Max:    {name: "max", arity: 2, cost: 1},
	Min:    {name: "min", arity: 2, cost: 1},
	And:    {name: "and", arity: 2, cost: 1},
	Or:     {name: "or", arity: 2, cost: 1},

	Equal:     {name: "equal", arity: 2, cost: 2},
	Less:      {name: "less", arity: 2, cost: 2},
	LessEqual: {name: "less_equal", arity: 2, cost: 2},
	Select:    {name: "select", arity: 3, cost: 2},
	InRange:   {name: "in_range", arity: 1, cost: 8},
	Spread:    {name: "spread", arity: 1},

	ReduceSum: {name: "reduce_sum", arity: 1, cost: 1, fold: Add},
	ReduceMax: {name: "reduce_max", arity: 1, cost: 1, fold: Max, identity: math.Inf(-1)},
	ReduceMin: {name: "reduce_min", arity: 1, cost: 1, fold: Min, identity: math.Inf(1)},
}

// String returns the operation's name in listings.
func (op Op) String() string {
	if int(op) >= len(ops) {
		return fmt.Sprintf("Op(%d)", uint8(op))
	}
	return ops[op].name
}

// IsKnown reports whether op is an operation. The functions below take no other.
func IsKnown(op Op) bool { return int(op) < len(ops) }

// Arity is the number of an operation's arguments.
func Arity(op Op) int { return ops[op].arity }

// Cost is the rough time for an element, where an addition is 1. It is 0 for
// what does no arithmetic.
func Cost(op Op) int { return ops[op].cost }

// Fold is the operation by which a reduction combines two elements.
func Fold(op Op) Op { return ops[op].fold }

// Reduces reports whether op is a reduction.
func Reduces(op Op) bool { return ops[op].fold != Load }

// Identity returns the constant that a reduction of no elements gives.
func Identity(op Op, t DType) Node {
	n := Node{Op: Const, DType: t, Float: ops[op].identity}
	lowest, highest := int64(math.MinInt64), int64(math.MaxInt64)
	switch t {
	case I32:
		lowest, highest = math.MinInt32, math.MaxInt32
	case Bool:
		lowest, highest = 0, 1
	}
	switch {
	case math.IsInf(n.Float, -1):
		n.Int = lowest
	case math.IsInf(n.Float, 1):
		n.Int = highest
	default:
		n.Int = int64(n.Float)
	}
	return n
}
