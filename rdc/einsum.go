package rdc

import (
	"slices"
)

// Einsum multiplies and sums by NumPy's notation, as in "bij,bjk->bik". It
// allows "...", repeated letters and an implicit result, and stretches axes of
// length 1. It contracts its operands from left to right.
func Einsum(formula string, operands ...Value) Value {
	inputs, output, err := parseEinsum(formula, typesOf(operands))
	if err == nil {
		err = numbers.check(typesOf(operands)...)
	}
	if err != nil {
		return fail("einsum", err, operands...)
	}
	if b := builderOf(operands); !b.accepts("einsum", operands) {
		return Value{b: b}
	}
	factors := make([]lettered, len(operands))
	for i, x := range operands {
		factors[i] = lettered{Broadcast(x, inputs[i].shape...), inputs[i].letters}.diagonals()
	}
	total := factors[0]
	for i := 1; i < len(factors) && total.Valid(); i++ {
		needed := slices.Clone(output)
		for _, later := range factors[i+1:] {
			needed = append(needed, later.letters...)
		}
		total = total.contract(factors[i], needed)
	}
	return total.sumExcept(output).arranged(output)
}

// lettered is a value with a letter for each axis.
type lettered struct {
	Value
	letters []rune
}

// diagonals leaves one axis for each letter.
func (x lettered) diagonals() lettered {
	for axis := len(x.letters) - 1; axis > 0 && x.Valid(); axis-- {
		first := slices.Index(x.letters, x.letters[axis])
		if first == axis {
			continue
		}
		others, n := otherAxes([]int{first, axis}, x.Rank()), x.Dim(axis)
		pairs := Reshape(Transpose(x.Value, append(slices.Clone(others), first, axis)...), append(pick(x.shape(), others), n*n)...)
		x = lettered{MoveAxis(SliceStep(pairs, -1, 0, n*n, n+1), -1, first), slices.Delete(slices.Clone(x.letters), axis, axis+1)}
	}
	return x
}

// sumExcept sums over the letters that are not needed.
func (x lettered) sumExcept(needed []rune) lettered {
	kept, dropped := partition(x.letters, needed)
	if len(dropped) == 0 {
		return x
	}
	return lettered{Sum(x.Value, x.axesOf(dropped)...), kept}
}

func (x lettered) axesOf(letters []rune) []int {
	axes := make([]int, len(letters))
	for i, letter := range letters {
		axes[i] = slices.Index(x.letters, letter)
	}
	return axes
}

func (x lettered) lengthsOf(letters []rune) []int { return pick(x.shape(), x.axesOf(letters)) }

func (x lettered) arranged(letters []rune) Value { return Transpose(x.Value, x.axesOf(letters)...) }

// matrices arranges x as a batch of matrices.
func (x lettered) matrices(batch, rows, cols []rune) Value {
	shape := append(x.lengthsOf(batch), product(x.lengthsOf(rows)), product(x.lengthsOf(cols)))
	return Reshape(x.arranged(slices.Concat(batch, rows, cols)), shape...)
}

// contract multiplies two factors as one batch of matrix products.
func (x lettered) contract(y lettered, needed []rune) lettered {
	x, y = x.sumExcept(slices.Concat(needed, y.letters)), y.sumExcept(slices.Concat(needed, x.letters))
	if !x.Valid() || !y.Valid() {
		return lettered{Value: Value{b: x.b}}
	}
	shared, rows := partition(x.letters, y.letters)
	_, cols := partition(y.letters, x.letters)
	batch, inner := partition(shared, needed)
	left, right := x.matrices(batch, rows, inner), y.matrices(batch, inner, cols)
	var z Value
	switch {
	case len(inner) == 0:
		z = Mul(left, right)
	case x.DType().IsFloat():
		z = MatMul(left, right)
	default:
		z = Sum(Mul(Unsqueeze(left, -1), Unsqueeze(right, -3)), -2)
	}
	shape := slices.Concat(x.lengthsOf(batch), x.lengthsOf(rows), y.lengthsOf(cols))
	return lettered{Reshape(z, shape...), slices.Concat(batch, rows, cols)}
}

// partition separates the letters that are in a set from those that are not.
func partition(letters, set []rune) (in, out []rune) {
	for _, letter := range letters {
		if slices.Contains(set, letter) {
			in = append(in, letter)
		} else {
			out = append(out, letter)
		}
	}
	return in, out
}
