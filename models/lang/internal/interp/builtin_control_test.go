package interp

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLoopsAndBranches(t *testing.T) {
	for expression, want := range map[string][]float64{
		"scan(x[0], x, add)":                                 {6, 9, 12},
		"scan(x[:, 0] * 0, x, add ; copy, axis=1)[1]":        {1, 3, 6, 4, 9, 15},
		"scan(x[0] * 0, x, add ; copy, reverse=true)[1]":     {5, 7, 9, 4, 5, 6},
		"scan(x, x[0], add, carries=0, shared=1)":            {2, 4, 6, 5, 7, 9},
		"while(x[0], max ; floor ; cast(bool), square, 2)":   {1, 16, 81},
		"while(x[0] / 2, max ; floor ; cast(bool), sigmoid)": {0.6224593312018546, 0.7310585786300049, 0.8175744761936437},
		"cond(x[0, 0] > 1, -x[0], sqrt, square)":             {1, 4, 9},
		"cond(x[0, 0] > 0, x[0], square, sqrt)":              {1, 4, 9},
		"vmap(x, x[0], matmul, shared=1)":                    {14, 32},
	} {
		assert.InDeltaSlice(t, want, compute(t, expression), 1e-12, expression)
	}
}
