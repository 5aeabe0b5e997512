package onnx

import (
	"math"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
)

// A role is what training does to a float initialiser. ONNX does not record it,
// so it is told from the initialiser's uses, of which the highest role wins.
type role int

const (
	constant  role = iota
	operand        // of arithmetic: a weight unless it looks like a scale or a mask
	weight         // trained
	statistic      // of a batch normalisation
)

// inputRoles has a letter for each input of an operator: c, o, w and s are the
// roles, and = is that of the result. The last letter repeats. Any other operator
// takes an operand and then constants.
var inputRoles = func() map[string]string {
	roles := map[string]string{}
	for letters, names := range map[string]string{
		"w":        "MatMul Gemm Einsum Conv ConvTranspose PRelu LayerNormalization RMSNormalization InstanceNormalization GroupNormalization",
		"wwws":     "BatchNormalization",
		"owwwc":    "RNN GRU",
		"owwwcccw": "LSTM",
		"o":        "Add Mul Sum Mean Max Min",
		"co":       "Where",
		"oooc":     "Attention",
		"=":        "Concat",
		"=c":       "Identity Cast CastLike Reshape Flatten Squeeze Unsqueeze Transpose Expand Tile Slice Split Pad Gather",
		"c":        "Shape Size Range Equal Less LessOrEqual Greater GreaterOrEqual Trilu If",
	} {
		for name := range strings.FieldsSeq(names) {
			roles[name] = letters
		}
	}
	return roles
}()

// findRoles goes from the outputs to the initialisers. One that was stored with a run stays a variable.
func (m *Model) findRoles(stored map[string][]byte) {
	m.roles = map[string]role{}
	makers := map[string]string{} // operators, by their first outputs
	for _, n := range nodesOf(m.source.Graph) {
		if len(n.Outputs) > 0 {
			makers[n.Outputs[0]] = n.OpType
		}
	}
	for _, info := range m.source.Graph.Outputs {
		m.roles[info.Name] = operand
	}
	for _, n := range slices.Backward(nodesOf(m.source.Graph)) {
		letters, result := inputRoles[n.OpType], constant
		for _, name := range n.Outputs {
			result = max(result, m.roles[name])
		}
		for _, branch := range branchesOf(n) {
			for _, info := range branch.Outputs {
				m.roles[info.Name] = max(m.roles[info.Name], result)
			}
		}
		if letters == "" {
			letters = "oc"
		} else if m.isGroupNorm(n, makers) {
			letters = "wc"
		}
		// A bias may be a single number, unlike any other weight in arithmetic.
		isBias := n.OpType == "Add" && slices.ContainsFunc(n.Inputs, func(name string) bool { return makers[name] == "MatMul" })
		for i, name := range n.Inputs {
			r := role(strings.IndexByte("cows", letters[min(i, len(letters)-1)]))
			if r < 0 {
				r = result
			} else if isBias && slices.Equal(m.initializers[name].Type.Shape, []int{1}) {
				r = weight
			}
			m.roles[name] = max(m.roles[name], r)
		}
	}
	for name, a := range m.initializers {
		switch r := m.roles[name]; {
		case r == statistic:
		case stored[name] != nil, r == operand && len(a.Floats) > 1 && !isMask(a.Floats):
			m.roles[name] = weight
		case r == operand, slices.ContainsFunc(a.Floats, func(x float64) bool { return math.IsInf(x, 0) }):
			m.roles[name] = constant
		}
	}
}

// isGroupNorm recognises how PyTorch writes a group normalisation: as one of
// instances, of a reshaped input, whose scale and bias do nothing.
func (m *Model) isGroupNorm(n *proto.Node, makers map[string]string) bool {
	isAll := func(input int, x float64) bool {
		values := m.initializers[n.Inputs[input]].Floats
		return len(values) > 0 && values[0] == x && isUniform(values)
	}
	return n.OpType == "InstanceNormalization" && len(n.Inputs) == 3 && makers[n.Inputs[0]] == "Reshape" && isAll(1, 1) && isAll(2, 0)
}

// isMask recognises a mask to multiply by, and one to add to scores.
func isMask(values []float64) bool {
	const forbidding = -1e4
	zerosAndOnes := !slices.ContainsFunc(values, func(x float64) bool { return x != 0 && x != 1 })
	return zerosAndOnes && !isUniform(values) || slices.Min(values) <= forbidding
}

func isUniform(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != values[0] })
}
