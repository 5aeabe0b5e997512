package syntax

// Kind says what an expression is.
type Kind uint8

// The kinds of expression, and what each holds.
const (
	Literal  Kind = iota // Value: an int, a float64 or a string
	Name                 // Text
	List                 // Operands
	Operator             // Text, on one or two Operands
	Chain                // Text, which is ";" or "&", between the Operands
	Call                 // the first of Operands on the others
	Index                // the first of Operands at the others
	Range                // start, stop and step, each nil if left out
	Ellipsis
)

// Binding says where a name's value is found.
type Binding uint8

// The bindings.
const (
	Local Binding = iota
	Global
	BuiltIn
	Fresh // a name in a pattern, which takes the size that it meets
)

// Expr is an expression.
type Expr struct {
	Kind     Kind
	At       Pos
	Text     string
	Value    any
	Operands []*Expr
	Keyword  *Expr // the name before "=", on an argument

	// The resolver sets these.
	Binding Binding
	Label   string // what a call, chain or param adds to its variables' names

	height int
}

// Statement is one of:
//
//	Keyword  Names    Value      Type     Body, Else
//	=        targets  value
//	param    name     [start]    type
//	if                condition  [after "is"]  both
//	for      name     list                Body
//	return            value
//	fail              message
//	block    name                         Body, with Parameters
type Statement struct {
	Keyword     string
	At          Pos
	Names       []*Expr
	Value, Type *Expr
	Parameters  []Parameter
	Body, Else  []*Statement
}

// Parameter is one of a block's. Its pattern and default may be nil.
type Parameter struct{ Name, Pattern, Default *Expr }
