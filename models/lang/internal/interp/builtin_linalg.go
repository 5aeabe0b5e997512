package interp

import "github.com/rdcc/rdcc/rdc"

func pair(first, second tensor) value { return list{first, second} }

func linearAlgebra() []*function {
	return []*function{
		unary("cholesky", "the lower triangular L with L·Lᵀ = x, or NaN if x is not positive definite", rdc.Cholesky),
		define("solve(x, y)", "x⁻¹·y, or NaN if x is singular", func(c call) value { return rdc.Solve(c.x(), c.tensor("y")) }),
		define("solve_triangular(x, y, upper=false)", "the same with one triangle of x", func(c call) value {
			return rdc.SolveTriangular(c.x(), c.tensor("y"), c.flag("upper"))
		}),
		unary("det", "the determinant", rdc.Det),
		define("log_det(x)", "the logarithm of its absolute value, and its sign", func(c call) value { return pair(rdc.LogDet(c.x())) }),
		define("eigh(x)", "the eigenvalues of a symmetric x, ascending, and its eigenvectors as columns", func(c call) value {
			return pair(rdc.Eigh(c.x()))
		}),
	}
}

func indexingByValue() []*function {
	sorting := func(name, summary string, f func(tensor, int, bool) tensor) *function {
		return define(name+"(x, axis=-1, descending=false)", summary, func(c call) value { return f(c.x(), c.int("axis"), c.flag("descending")) })
	}
	return []*function{
		define("dynamic_slice(x, start, length, axis=0)", "`x[start:start+length]`, where start is an integer tensor", func(c call) value {
			return rdc.DynamicSlice(c.x(), c.int("axis"), c.tensor("start"), c.int("length"))
		}),
		define("update_slice(x, start, update, axis=0)", "x with that slice replaced", func(c call) value {
			return rdc.UpdateSlice(c.x(), c.int("axis"), c.tensor("start"), c.tensor("update"))
		}),
		sorting("sort", "x in order; ties keep their order, and NaN is the greatest", rdc.Sort),
		sorting("argsort", "the positions that put x in order", rdc.ArgSort),
		define("top_k(x, k, axis=-1)", "the k largest elements, and their positions", func(c call) value {
			return pair(rdc.TopK(c.x(), c.int("axis"), c.int("k")))
		}),
	}
}
