package main

import "github.com/rdcc/rdcc/rdc"

// A vector is a point in space, by its coordinates. They may be tensors, for many points at once.
type vector [3]rdc.Value

func (u vector) plus(v vector) vector {
	return vector{rdc.Add(u[0], v[0]), rdc.Add(u[1], v[1]), rdc.Add(u[2], v[2])}
}

func (u vector) minus(v vector) vector {
	return vector{rdc.Sub(u[0], v[0]), rdc.Sub(u[1], v[1]), rdc.Sub(u[2], v[2])}
}

func (u vector) times(s rdc.Value) vector {
	return vector{rdc.Mul(u[0], s), rdc.Mul(u[1], s), rdc.Mul(u[2], s)}
}

func (u vector) dot(v vector) rdc.Value {
	return rdc.Add(rdc.Add(rdc.Mul(u[0], v[0]), rdc.Mul(u[1], v[1])), rdc.Mul(u[2], v[2]))
}

func (u vector) cross(v vector) vector {
	minor := func(i, j int) rdc.Value { return rdc.Sub(rdc.Mul(u[i], v[j]), rdc.Mul(u[j], v[i])) }
	return vector{minor(1, 2), minor(2, 0), minor(0, 1)}
}

// rotated turns u about the axis r by the angle θ = |r|, by Rodrigues' formula:
//
//	u cos θ + (r × u) sin θ / θ + r (r·u) (1 − cos θ) / θ²
func (u vector) rotated(r vector) vector {
	// At θ = 0 the three factors take their limits. The root must not see
	// that 0 even so, for its infinite slope would make the derivative NaN.
	squared := r.dot(r)
	isZero := rdc.Equal(squared, 0)
	squared = rdc.Select(isZero, 1, squared)
	angle := rdc.Sqrt(squared)
	cosine := rdc.Select(isZero, 1, rdc.Cos(angle))
	across := rdc.Select(isZero, 1, rdc.Div(rdc.Sin(angle), angle))
	along := rdc.Select(isZero, 0.5, rdc.Div(rdc.Sub(1, cosine), squared))
	return u.times(cosine).plus(r.cross(u).times(across)).plus(r.times(rdc.Mul(r.dot(u), along)))
}
