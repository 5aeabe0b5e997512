package ir

import (
	"cmp"
	"fmt"
	"math"
)

// String returns the operation's name in listings.
func (op Op) String() string {
	if int(op) >= len(ops) {
		return fmt.Sprintf("Op(%d)", uint8(op))
	}
	return ops[op].name
}

// CFormulas returns the operation as expressions of C99: for floats, and for other types.
// They are empty where it takes more than an expression. A, B and C stand for the arguments,
// T for their type, U for its unsigned twin, in which overflow is defined, and @ for the
// suffix of libm's functions.
func (op Op) CFormulas() (floats, others string) {
	if !IsKnown(op) {
		return "", ""
	}
	return ops[op].c, cmp.Or(ops[op].cInteger, ops[op].c)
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
