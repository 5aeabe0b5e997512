package ops

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
)

func init() { operators["Attention"] = attention }

func attention(n *Node) []value {
	n.ignore("softmax_precision", "qk_matmul_output_mode") // the second concerns an output that is refused
	n.require(!n.has(4) && !n.has(5) && !n.has(6), "a cache of keys and values is not supported")
	n.require(n.int("left_window_size", -1) == -1 && n.int("right_window_size", -1) == -1, "a sliding window is not supported")
	n.require(n.float("softcap", 0) == 0, "softcap is not supported")
	queries, keys, values := n.heads(0, "q_num_heads"), n.heads(1, "kv_num_heads"), n.heads(2, "kv_num_heads")
	n.require(keys.Dim(1) > 0 && queries.Dim(1)%keys.Dim(1) == 0, "the heads of %v do not divide among those of %v", queries, keys)
	if group := queries.Dim(1) / keys.Dim(1); group > 1 {
		shared := rdc.Div(n.positions(queries.Dim(1), 0, 1), group)
		keys, values = rdc.Gather(keys, shared, 1), rdc.Gather(values, shared, 1)
	}
	if n.attribute("scale") != nil {
		queries = rdc.Mul(queries, n.float("scale", 1)*math.Sqrt(float64(queries.Dim(3))))
	}
	var masks []value
	if n.has(3) {
		n.require(n.in(3).Rank() > 0 && n.in(3).Dim(-1) == keys.Dim(2), "the mask %v does not cover the keys %v", n.in(3), keys)
		masks = append(masks, n.in(3))
	}
	if n.flag("is_causal", 0) {
		masks = append(masks, n.Builder.CausalMask(queries.Dim(2), keys.Dim(2)))
	}
	y := rdc.Attention(queries, keys, values, masks...)
	if n.check(); n.in(0).Rank() == 3 {
		y = rdc.Reshape(rdc.SwapAxes(y, 1, 2), y.Dim(0), y.Dim(2), y.Dim(1)*y.Dim(3))
	}
	return []value{y}
}

// heads returns an input as [batch, heads, positions, features].
func (n *Node) heads(input int, attribute string) value {
	x, count := n.in(input), n.int(attribute, 0)
	if x.Rank() == 4 {
		return x
	}
	n.require(x.Rank() == 3 && count > 0 && x.Dim(2)%count == 0, "%v does not divide into %d heads", x, count)
	return rdc.SwapAxes(rdc.Reshape(x, x.Dim(0), x.Dim(1), count, x.Dim(2)/count), 1, 2)
}
