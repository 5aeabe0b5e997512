package ir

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
)
