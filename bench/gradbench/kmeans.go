package main

import "github.com/rdcc/rdcc/rdc"

// k-means clustering by Newton's method (Bottou and Bengio, 1994).

type kmeansInput struct{ Points, Centroids array }

// clusteringCost sums the squared distance from each point to its nearest centroid.
func clusteringCost(points, centroids rdc.Value) rdc.Value {
	// |p − c|² = |p|² + |c|² − 2p·c, and the first term is the same for every centroid.
	products := rdc.Einsum("nd,kd->nk", points, centroids)
	remainders := rdc.Sub(rdc.Sum(rdc.Square(centroids), 1), rdc.Mul(2, products))
	return rdc.Add(rdc.Sum(rdc.Square(points)), rdc.Sum(rdc.Min(remainders, 1)))
}

func kmeansCost(b *builder, in kmeansInput) result {
	return single(clusteringCost(b.floats("points", in.Points), b.floats("centroids", in.Centroids)))
}

// kmeansDirection divides the gradient by the Hessian. That is
// diagonal, so its product with a vector of ones is all of it.
func kmeansDirection(b *builder, in kmeansInput) result {
	points, centroids := b.floats("points", in.Points), b.floats("centroids", in.Centroids)
	cost := func(centroids rdc.Value) rdc.Value { return clusteringCost(points, centroids) }
	gradientAt := func(centroids rdc.Value) rdc.Value {
		_, gradient := rdc.Grad(cost, centroids)
		return gradient
	}
	gradient, diagonal := rdc.Tangent(gradientAt, centroids, b.Full(centroids.Type(), 1))
	return single(rdc.Div(gradient, diagonal))
}
