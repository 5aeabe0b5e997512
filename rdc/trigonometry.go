package rdc

import "github.com/rdcc/rdcc/rdc/prim"

func init() {
	defineUnary(prim.Sin, floats, func(x, _, dz Value) Value { return Mul(dz, Cos(x)) })
	defineUnary(prim.Cos, floats, func(x, _, dz Value) Value { return Neg(Mul(dz, Sin(x))) })
	defineBinary(prim.Atan2, floats, func(y, x, _, dz Value) (Value, Value) {
		scale := safeScale(Maximum(Abs(x), Abs(y)))
		x, y = Mul(x, scale), Mul(y, scale)
		radius2 := Add(Square(x), Square(y))
		radius2 = Select(Equal(radius2, 0), 1, radius2)
		return Mul(dz, Mul(Div(x, radius2), scale)), Neg(Mul(dz, Mul(Div(y, radius2), scale)))
	})
}

// Sin returns the sine of x.
func Sin(x Value) Value { return unary(prim.Sin, x) }

// Cos returns the cosine of x.
func Cos(x Value) Value { return unary(prim.Cos, x) }

// Tan returns the tangent of x.
func Tan(x Value) Value { return Div(Sin(x), Cos(x)) }

// Atan2 returns the angle of the point (x, y). Its gradient at the origin is 0.
func Atan2[Y, X Operand](y Y, x X) Value { return binaryOp(prim.Atan2, y, x) }

func atanSlope(x Value) Value { return Div(1, Add(Square(x), 1)) }

var atan = differentiated("atan",
	func(x Value) Value { return Atan2(x, 1) },
	atanSlope,
	func(x Value) Value { return Mul(Mul(Mul(x, atanSlope(x)), atanSlope(x)), -2) })

// Atan returns the inverse tangent of x.
func Atan(x Value) Value { return atan.Call(x) }

// oneLessSquare is 1 - x², accurate near ±1.
func oneLessSquare(x Value) Value { return Mul(Sub(1, x), Add(1, x)) }

// timesCube is x·y³, in an order that stays in range when y is near 1/x.
func timesCube(x, y Value) Value { return Mul(Mul(Mul(x, y), y), y) }

func asinSlope(x Value) Value { return Rsqrt(oneLessSquare(x)) }

var asin = differentiated("asin",
	func(x Value) Value { return Atan2(x, Sqrt(oneLessSquare(x))) },
	asinSlope,
	func(x Value) Value { return timesCube(x, asinSlope(x)) })

// Asin returns the inverse sine of x.
func Asin(x Value) Value { return asin.Call(x) }

var acos = differentiated("acos",
	func(x Value) Value { return Atan2(Sqrt(oneLessSquare(x)), x) },
	func(x Value) Value { return Neg(asinSlope(x)) },
	func(x Value) Value { return Neg(timesCube(x, asinSlope(x))) })

// Acos returns the inverse cosine of x.
func Acos(x Value) Value { return acos.Call(x) }
