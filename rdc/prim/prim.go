// Package prim names the primitive operations of tensor diagrams. It is for
// code that inspects or interprets a diagram; package rdc builds them.
package prim

// Kind is the name of a primitive. The comments name the fields of rdc.Op that
// a primitive reads.
type Kind string

// Wiring.
const (
	Copy         Kind = "copy" // Count results
	Discard      Kind = "discard"
	Call         Kind = "call"     // Name, Body
	Variable     Kind = "variable" // Name, Type
	Assign       Kind = "assign"   // Name
	Capture      Kind = "capture"  // a value from around a stage; never in a finished diagram
	StopGradient Kind = "stop_gradient"
	Barrier      Kind = "barrier" // the identity on any number of values, which no pass looks through
)

// Scan runs Body for a number of rounds, as Loop says. It is all of control flow:
// a branch is a loop of one round or none.
const Scan Kind = "scan"

// Sources.
const (
	Const Kind = "const" // Value
	Iota  Kind = "iota"  // Type; the row-major position of each element
)

// Elementwise operations. All their operands have one shape.
const (
	Neg       Kind = "neg"
	Abs       Kind = "abs"
	Sign      Kind = "sign"
	Sqrt      Kind = "sqrt"
	Exp       Kind = "exp"
	Log       Kind = "log"
	Tanh      Kind = "tanh"
	Sigmoid   Kind = "sigmoid"
	Erf       Kind = "erf"
	Erfc      Kind = "erfc"
	Expm1     Kind = "expm1"
	Log1p     Kind = "log1p"
	Sin       Kind = "sin"
	Cos       Kind = "cos"
	Floor     Kind = "floor"
	Round     Kind = "round"
	Flush     Kind = "flush"
	Not       Kind = "not"
	Cast      Kind = "cast"     // Type.DType
	InRange   Kind = "in_range" // Count; Name, unless it is empty, is the whole text of the error
	Add       Kind = "add"
	Sub       Kind = "sub"
	Mul       Kind = "mul"
	Div       Kind = "div"
	Pow       Kind = "pow"
	Rem       Kind = "rem"
	Atan2     Kind = "atan2"
	Random    Kind = "random" // Type.DType; a hash of two I64 operands, key and counter
	Maximum   Kind = "maximum"
	Minimum   Kind = "minimum"
	And       Kind = "and"
	Or        Kind = "or"
	Equal     Kind = "equal"
	Less      Kind = "less"
	LessEqual Kind = "less_equal"
	Select    Kind = "select"
)

// Rearrangements.
const (
	Reshape   Kind = "reshape"   // Type.Shape
	Broadcast Kind = "broadcast" // Type.Shape, of the operand's rank
	Transpose Kind = "transpose" // Axes
	Slice     Kind = "slice"     // Count elements along the one axis in Axes, from Start by Step
	Concat    Kind = "concat"    // along the one axis in Axes
)

// Reductions over Axes, which stay in the result with length 1.
const (
	Sum Kind = "sum"
	Max Kind = "max"
	Min Kind = "min"
)

// Products and indexing.
const (
	MatMul     Kind = "matmul"      // [batch..., m, k], [batch..., k, n] → [batch..., m, n]
	Gather     Kind = "gather"      // [o, n, i], [j] → [o, j, i]
	ScatterAdd Kind = "scatter_add" // [o, j, i], [j] → [o, Count, i]
	CumSum     Kind = "cumsum"      // along the middle axis of [o, n, i]
	Scatter    Kind = "scatter"     // [o, n, i], [o, j, i], [j] → the first with those rows replaced; the indices must differ
	ArgSort    Kind = "argsort"     // [..., n] → [..., Count]; Step is 1 to ascend, and -1 to descend
)

// Linear algebra, on square matrices A of the shape [batch..., n, n].
const (
	Cholesky   Kind = "cholesky"
	Solve      Kind = "solve"       // A, [batch..., n, k] → [batch..., n, k]
	SolveLower Kind = "solve_lower" // the same with one triangle of A
	SolveUpper Kind = "solve_upper"
	Det        Kind = "det"     // A → [batch...]
	LogDet     Kind = "log_det" // A → log |det A| and its sign
	Eigh       Kind = "eigh"    // A → the eigenvalues [batch..., n] and the eigenvectors
)

// Operations on a sliding Window. Channels come last: an image x is
// [batch, space..., c], a filter w is [Window.Size..., c/Count, o] for Count
// groups, and y is [batch, windows..., o].
const (
	Conv       Kind = "conv"        // x, w → y
	ConvInput  Kind = "conv_input"  // y, w → x, whose space is Type.Shape; the transpose of Conv in x
	ConvFilter Kind = "conv_filter" // x, y → w; the transpose of Conv in w

	// PoolIndex numbers, as I32 in row-major order within each window, its first
	// largest element. A NaN counts as largest, and padding never does.
	PoolIndex Kind = "pool_index"
	// Pool sums each window or, given a second operand from PoolIndex, takes the
	// element that it numbers.
	Pool Kind = "pool"
	// Unpool is the transpose of Pool, into the space Type.Shape.
	Unpool Kind = "unpool"
)
