package main

import (
	"fmt"

	"github.com/rdcc/rdcc/rdc"
)

// Hand tracking (Srajer, Kukelova and Fitzgibbon, 2018). The 26 parameters θ pose a skeleton,
// which moves the vertices of a mesh by linear blend skinning. The errors are the offsets of
// measured points from their places on the mesh. A place is a vertex or, if the input
// has barycentric coordinates us, a point of a triangle.

const (
	fingers        = 5
	bonesPerFinger = 4
)

type htInput struct {
	Theta, Us array
	Data      struct {
		Model                   handModel
		Correspondences, Points array
	}
}

type handModel struct {
	Parents              []int // a bone comes after its parent, and the root has −1
	BaseRelatives        array `json:"base_relatives"`
	InverseBaseAbsolutes array `json:"inverse_base_absolutes"`
	BasePositions        array `json:"base_positions"`
	Weights, Triangles   array
	IsMirrored           bool `json:"is_mirrored"`
}

// mesh returns the function from θ to the vertices, of shape [3, vertices].
// θ holds a rotation and a translation of the whole hand, and then the angles of the joints.
func (m handModel) mesh(b *builder) func(theta rdc.Value) rdc.Value {
	relatives, toBone := b.floats("base_relatives", m.BaseRelatives), b.floats("inverse_base_absolutes", m.InverseBaseAbsolutes)
	positions, weights := b.floats("base_positions", m.BasePositions), b.floats("weights", m.Weights)
	return func(theta rdc.Value) rdc.Value {
		joints := jointRotations(rdc.Slice(theta, 0, 6, theta.Dim(0)), len(m.Parents))
		transforms := rdc.MatMul(m.toHand(rdc.MatMul(relatives, joints)), toBone)
		skinned := rdc.Einsum("vb,vj,bij->iv", weights, positions, rdc.Slice(transforms, 1, 0, 3))

		v := vectorAt(skinned, 0)
		if m.IsMirrored {
			v[0] = rdc.Neg(v[0])
		}
		v = v.rotated(vectorAt(theta, 0)).plus(vectorAt(theta, 3))
		return rdc.Stack(0, v[:]...)
	}
}

func vectorAt(x rdc.Value, i int) vector { return vector{row(x, i), row(x, i+1), row(x, i+2)} }

// jointRotations returns a 4×4 matrix for each bone: the wrist, four bones for each finger, and
// the rest. A finger's last three bones flex about x, and the first of those then spreads about z.
func jointRotations(angles rdc.Value, bones int) rdc.Value {
	finger := rdc.Reshape(angles, fingers, 4)
	angle := func(i int) rdc.Value { return rdc.Index(finger, 1, i) }
	fixed := rdc.ZerosLike(angle(0))
	ofEachBone := func(ofFinger ...rdc.Value) rdc.Value {
		return rdc.Pad(rdc.Reshape(rdc.Stack(1, ofFinger...), -1), 0, 1, bones-1-fingers*bonesPerFinger, 0.0)
	}
	flex := ofEachBone(fixed, angle(0), angle(2), angle(3))
	spread := ofEachBone(fixed, angle(1), fixed, fixed)
	return rdc.MatMul(planeRotations(spread, 0, 1), planeRotations(flex, 1, 2))
}

// planeRotations returns, for each angle, the 4×4 matrix that turns axis i towards axis j.
func planeRotations(angles rdc.Value, i, j int) rdc.Value {
	zero := rdc.ZerosLike(angles)
	var entries [16]rdc.Value
	for k := range entries {
		entries[k] = zero
	}
	for k := range 4 {
		entries[4*k+k] = rdc.Add(zero, 1)
	}
	entries[4*i+i] = rdc.Cos(angles)
	entries[4*i+j] = rdc.Neg(rdc.Sin(angles))
	entries[4*j+i] = rdc.Sin(angles)
	entries[4*j+j] = rdc.Cos(angles)
	return rdc.Reshape(rdc.Stack(1, entries[:]...), -1, 4, 4)
}

// toHand composes each bone's transform, which is relative to its parent, with those of its ancestors.
func (m handModel) toHand(relatives rdc.Value) rdc.Value {
	absolutes := make([]rdc.Value, len(m.Parents))
	for bone, parent := range m.Parents {
		if parent >= bone {
			return relatives.Builder().Fail(fmt.Errorf("bone %d does not come after its parent, %d", bone, parent))
		}
		absolutes[bone] = row(relatives, bone)
		if parent >= 0 {
			absolutes[bone] = rdc.MatMul(absolutes[parent], absolutes[bone])
		}
	}
	return rdc.Stack(0, absolutes...)
}

// errors returns the objective, a vector with three elements for each point.
func (in htInput) errors(b *builder) func(theta, us rdc.Value) rdc.Value {
	mesh, triangles := in.Data.Model.mesh(b), b.indices("triangles", in.Data.Model.Triangles)
	points, correspondences := b.floats("points", in.Data.Points), b.indices("correspondences", in.Data.Correspondences)
	return func(theta, us rdc.Value) rdc.Value {
		vertices := mesh(theta)
		var places rdc.Value
		if in.hasUs() {
			corners := rdc.Gather(triangles, correspondences, 0)
			corner := func(i int) rdc.Value { return rdc.Gather(vertices, rdc.Index(corners, 1, i), 1) }
			places = barycentric(us, corner(0), corner(1), corner(2))
		} else {
			places = rdc.Gather(vertices, correspondences, 1)
		}
		return rdc.Reshape(rdc.Sub(points, rdc.Transpose(places, 1, 0)), -1)
	}
}

func (in htInput) hasUs() bool { return len(in.Us.elements) > 0 }

// barycentric returns u₀a + u₁b + (1 − u₀ − u₁)c.
func barycentric(us, a, b, c rdc.Value) rdc.Value {
	u0, u1 := rdc.Index(us, 1, 0), rdc.Index(us, 1, 1)
	u2 := rdc.Sub(rdc.Sub(1, u0), u1)
	return rdc.Add(rdc.Add(rdc.Mul(u0, a), rdc.Mul(u1, b)), rdc.Mul(u2, c))
}

func htObjective(b *builder, in htInput) result {
	return single(in.errors(b)(b.floats("theta", in.Theta), b.floats("us", in.Us)))
}

// htJacobian has a row for each error, and few columns, so it uses forward mode. An error
// depends on no us but its own point's, so two columns, before θ's, hold all of those.
func htJacobian(b *builder, in htInput) result {
	errors, theta, us := in.errors(b), b.floats("theta", in.Theta), b.floats("us", in.Us)
	columns := jacobianColumns(func(theta rdc.Value) rdc.Value { return errors(theta, us) }, theta)
	if in.hasUs() {
		usColumns := jacobianColumns(func(us rdc.Value) rdc.Value { return errors(theta, us) }, us)
		columns = rdc.Concat(0, usColumns, columns)
	}
	return single(rdc.Transpose(columns, 1, 0))
}

// jacobianColumns stacks f's derivatives along each position of x's last axis.
func jacobianColumns(f func(x rdc.Value) rdc.Value, x rdc.Value) rdc.Value {
	n := x.Dim(-1)
	units := rdc.Cast(rdc.OneHot(x.Builder().Iota(rdc.I32.Of(n)), n), rdc.F64)
	return rdc.Vmap(func(unit []rdc.Value) []rdc.Value {
		_, column := rdc.Tangent(f, x, rdc.Broadcast(unit[0], x.Shape()...))
		return list(column)
	}, units)[0]
}
