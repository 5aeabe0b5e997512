package formula

import "github.com/rdcc/rdcc/runtime/internal/vector"

// doubleWord is the unevaluated sum of two floats, the second much the smaller, and so
// has about twice the precision of one. The algorithms are those of Dekker and Knuth.
type doubleWord struct{ hi, lo value }

// fastTwoSum is exactly x + y, if x is 0 or its last place is no finer than that of y.
func fastTwoSum(x, y value) doubleWord {
	sum := x.Add(y)
	return doubleWord{sum, x.Sub(sum).Add(y)}
}

// twoSum is exactly x + y.
func twoSum(x, y value) doubleWord {
	sum := x.Add(y)
	fromY := sum.Sub(x)
	fromX := sum.Sub(fromY)
	return doubleWord{sum, x.Sub(fromX).Add(y.Sub(fromY))}
}

// twoProduct is exactly x·y.
func twoProduct(x value, y vector.Operand) doubleWord {
	product := x.Mul(y)
	return doubleWord{product, x.MulSub(y, product)}
}

// plus adds a small correction.
func (x doubleWord) plus(small vector.Operand) doubleWord { return doubleWord{x.hi, x.lo.Add(small)} }

func (x doubleWord) times(y value) doubleWord {
	product := twoProduct(x.hi, y)
	return doubleWord{product.hi, x.lo.MulAdd(y, product.lo)}
}

func (x doubleWord) mul(y doubleWord) doubleWord {
	product := x.times(y.hi)
	return doubleWord{product.hi, x.hi.MulAdd(y.lo, product.lo)}
}

// normalised makes hi the float that is nearest to the sum.
func (x doubleWord) normalised() doubleWord { return fastTwoSum(x.hi, x.lo) }
