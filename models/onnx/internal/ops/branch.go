package ops

func init() { operators["If"] = branch }

// branch builds only the side that is taken, so its condition is folded as a shape
// is. PyTorch writes an If to squeeze an axis whose length it has lost track of.
func branch(n *Node) []value {
	taken, other := n.attribute("then_branch"), n.attribute("else_branch")
	if n.staticInt(0) == 0 {
		taken = other
	}
	n.require(taken != nil && taken.Graph != nil, "a branch is missing")
	outputs, err := n.Graph(taken.Graph)
	if err != nil {
		panic(refusal{err})
	}
	return outputs
}
