package ops

import "github.com/rdcc/rdcc/rdc"

func init() { operators["TopK"] = topK }

func topK(n *Node) []value {
	x := n.in(0)
	axis := n.axis(n.int("axis", -1), x.Rank())
	var k int
	if n.Opset < 10 {
		k = n.int("k", -1)
	} else {
		k = n.staticInt(1)
	}
	n.require(0 <= k && k <= x.Dim(axis), "k is %d, but the axis has %d elements", k, x.Dim(axis))
	n.ignore("sorted") // any order will do if it is 0

	if n.flag("largest", 1) {
		largest, indices := rdc.TopK(x, axis, k)
		return []value{largest, rdc.Cast(indices, rdc.I64)}
	}
	indices := rdc.Slice(rdc.ArgSort(x, axis, false), axis, 0, k)
	return []value{rdc.TakeAlong(x, indices, axis), rdc.Cast(indices, rdc.I64)}
}
