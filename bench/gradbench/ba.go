package main

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// Bundle adjustment (Srajer, Kukelova and Fitzgibbon, 2018). Each of P observations says where
// one of N cameras saw one of M points. It has two errors of reprojection, which are weighted,
// and a third that keeps the weight near 1. The Jacobian is sparse, with a block for each.

const (
	cameraSize = 11                 // rotation 3, centre 3, focal length 1, principal point 2, distortion 2
	blockWidth = cameraSize + 3 + 1 // a camera, a point and a weight
)

// A baInput gives one camera, point, weight and feature, which stand for all.
type baInput struct {
	N, M, P         int
	Cam, X, W, Feat array
}

func (in baInput) check() error {
	if min(in.N, in.M, in.P) < 1 {
		return errors.New("n, m and p must be positive")
	}
	return nil
}

// observations has a row for each observation.
type observations struct {
	camera, point rdc.Value // their numbers
	parameters    rdc.Value // the camera's, the point's and the weight
	weight        rdc.Value
	feature       rdc.Value // where the point was seen
}

// observe makes the copies before the compiler sees them, so it cannot tell that they are alike.
// Observation i is of point i mod M, by camera i mod N.
func (in baInput) observe(b *builder) observations {
	copies := func(a array, count int) array {
		return array{append([]int{count}, a.shape...), slices.Repeat(a.elements, count)}
	}
	inRotation := func(count int) array {
		numbers := make([]float64, in.P)
		for i := range numbers {
			numbers[i] = float64(i % count)
		}
		return array{[]int{len(numbers)}, numbers}
	}
	o := observations{
		camera:  b.indices("camera", inRotation(in.N)),
		point:   b.indices("point", inRotation(in.M)),
		weight:  b.floats("weights", copies(in.W, in.P)),
		feature: b.floats("features", copies(in.Feat, in.P)),
	}
	cameras, points := b.floats("cameras", copies(in.Cam, in.N)), b.floats("points", copies(in.X, in.M))
	o.parameters = rdc.Concat(1, rdc.Gather(cameras, o.camera, 0), rdc.Gather(points, o.point, 0), rdc.Unsqueeze(o.weight, 1))
	return o
}

// reprojectionError is for one observation, along one axis of the image.
func reprojectionError(parameters, feature rdc.Value, axis int) rdc.Value {
	var p [blockWidth]rdc.Value
	for i := range p {
		p[i] = row(parameters, i)
	}
	rotation, centre, focalLength, principalPoint, distortion := vector(p[0:3]), vector(p[3:6]), p[6], p[7:9], p[9:11]
	point, weight := vector(p[11:14]), p[14]

	seen := point.minus(centre).rotated(rotation)
	projected := list(rdc.Div(seen[0], seen[2]), rdc.Div(seen[1], seen[2]))
	r2 := rdc.Add(rdc.Square(projected[0]), rdc.Square(projected[1]))
	stretch := rdc.Add(1, rdc.Mul(r2, rdc.Add(distortion[0], rdc.Mul(r2, distortion[1]))))
	pixel := rdc.Add(rdc.Mul(rdc.Mul(focalLength, stretch), projected[axis]), principalPoint[axis])
	return rdc.Mul(weight, rdc.Sub(pixel, row(feature, axis)))
}

func weightError(weight rdc.Value) rdc.Value { return rdc.Sub(1, rdc.Square(weight)) }

func baObjective(b *builder, in baInput) result {
	o := in.observe(b)
	reprojection := rdc.Vmap(func(o []rdc.Value) []rdc.Value {
		return list(rdc.Stack(0, reprojectionError(o[0], o[1], 0), reprojectionError(o[0], o[1], 1)))
	}, o.parameters, o.feature)

	// The eval wants the first observation's errors, and their count.
	return result{list(reprojection[0], weightError(o.weight)), func(computed []array) any {
		return map[string]any{
			"reproj_error": map[string]any{"elements": computed[0].elements[:2], "repeated": in.P},
			"w_err":        map[string]any{"element": computed[1].elements[0], "repeated": in.P},
		}
	}}
}

// baJacobian returns compressed sparse rows: first two rows for each observation, then one for each
// weight. The columns are the parameters of the cameras, then of the points, then the weights.
func baJacobian(b *builder, in baInput) result {
	o := in.observe(b)
	blocks := rdc.Vmap(func(o []rdc.Value) []rdc.Value {
		var rows [2]rdc.Value
		for axis := range rows {
			_, rows[axis] = rdc.Grad(func(p rdc.Value) rdc.Value { return reprojectionError(p, o[1], axis) }, o[0])
		}
		return list(rdc.Concat(0, rows[:]...))
	}, o.parameters, o.feature)
	_, weightSlopes := rdc.Grad(weightError, o.weight)

	count := func(n int) rdc.Value { return b.Iota(rdc.I32.Of(n)) }
	columnsOf := func(number rdc.Value, first, size int) rdc.Value {
		return rdc.Add(rdc.Unsqueeze(rdc.Add(first, rdc.Mul(number, size)), 1), count(size))
	}
	firstPoint := cameraSize * in.N
	weightColumns := columnsOf(count(in.P), firstPoint+3*in.M, 1)
	blockColumns := rdc.Concat(1, columnsOf(o.camera, 0, cameraSize), columnsOf(o.point, firstPoint, 3), weightColumns)

	starts := flatten(rdc.Mul(count(2*in.P), blockWidth), rdc.Add(count(in.P+1), 2*in.P*blockWidth))
	columns := flatten(rdc.Concat(1, blockColumns, blockColumns), weightColumns)
	return result{list(starts, columns, flatten(blocks[0], weightSlopes)), func(matrix []array) any {
		return map[string]any{"rows": excerpt(matrix[0]), "cols": excerpt(matrix[1]), "vals": excerpt(matrix[2])}
	}}
}

// flatten joins the elements of two tensors in one vector.
func flatten(first, second rdc.Value) rdc.Value {
	return rdc.Concat(0, rdc.Reshape(first, -1), rdc.Reshape(second, -1))
}

// excerpt is what the eval wants to see of a list: its first 30 elements and its last.
func excerpt(a array) []float64 {
	n := len(a.elements)
	return slices.Concat(a.elements[:min(n, 30)], a.elements[n-1:])
}
