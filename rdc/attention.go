package rdc

import (
	"errors"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/rdc/prim"
)

// attentionSoftmax gives zeros, not NaN, for a row whose scores are all -Inf.
var attentionSoftmax = pointwise("attention_softmax",
	func(x Value) Value {
		e := Exp(Sub(x, finiteMax(x, []int{x.Rank() - 1})))
		sum := alongLast(prim.Sum, e)
		return Mul(e, Select(Equal(sum, 0), 0, Div(1, sum)))
	},
	reverseSoftmax)

// Attention mixes the values [..., keys, e] by softmax(q·kᵀ/√d), for queries
// [..., queries, d] and keys [..., keys, d]. Each mask broadcasts against
// [..., queries, keys]: a boolean one is true where a query may look, and a float
// one is added to the scores. A query that may look nowhere gives zeros.
func Attention(queries, keys, values Value, masks ...Value) Value {
	if keys.Rank() >= 2 && (values.Rank() < 2 || values.Dim(-2) != keys.Dim(-2)) {
		return fail("attention", errors.New("each key needs one row of values"), keys, values)
	}
	return MatMul(AttentionWeights(queries, keys, masks...), values)
}

// AttentionWeights returns the probabilities with which [Attention] mixes values.
func AttentionWeights(queries, keys Value, masks ...Value) Value {
	if queries.Rank() < 2 || keys.Rank() < 2 {
		return fail("attention", errors.New("queries and keys need an axis of positions and one of features"), queries, keys)
	}
	if queries.Dim(-1) != keys.Dim(-1) {
		return fail("attention", errors.New("queries and keys need the same number of features"), queries, keys)
	}
	scores := Mul(MatMul(queries, SwapAxes(keys, -1, -2)), 1/math.Sqrt(float64(max(queries.Dim(-1), 1))))
	for _, mask := range masks {
		if _, err := commonShape(scores.shape(), mask.shape()); err != nil {
			return fail("attention", fmt.Errorf("the mask does not suit the scores: %w", err), scores, mask)
		}
		if mask.DType() == Bool {
			scores = Select(mask, scores, math.Inf(-1))
		} else {
			scores = Add(scores, mask)
		}
	}
	return attentionSoftmax.Call(scores)
}

// CausalMask is true where a key comes no later than its query.
func (b *Builder) CausalMask(queries, keys int) Value {
	return LessEqual(b.Iota(I32.Of(1, keys)), b.Iota(I32.Of(queries, 1)))
}
