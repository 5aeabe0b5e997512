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

// ofResult stands in [inputRoles] for the role of the node's result.
const ofResult role = -1

// inputRoles gives the role of each input of some operators. The last role repeats.
var inputRoles = []struct {
	operators string
	roles     []role
}{
	{"MatMul Gemm Einsum Conv ConvTranspose PRelu", []role{weight}},
	{"LayerNormalization RMSNormalization InstanceNormalization GroupNormalization", []role{weight}},
	{"BatchNormalization", []role{weight, weight, weight, statistic}},
	{"RNN GRU", []role{operand, weight, weight, weight, constant}},
	{"LSTM", []role{operand, weight, weight, weight, constant, constant, constant, weight}},
	{"Add Mul Sum Mean Max Min Loop Scan", []role{operand}},
	{"Where", []role{constant, operand}},
	{"Attention", []role{operand, operand, operand, constant}},
	{"Concat", []role{ofResult}},
	{"Identity Cast CastLike Reshape Flatten Squeeze Unsqueeze Transpose Expand Tile Slice Split Pad Gather", []role{ofResult, constant}},
	{"Shape Size Range Equal Less LessOrEqual Greater GreaterOrEqual Trilu If", []role{constant}},
}

// rolesOfInputs lists the roles of a node's inputs, as [inputRoles] does.
func (m *Model) rolesOfInputs(n *proto.Node, makers map[string]string) []role {
	if m.isGroupNorm(n, makers) {
		return []role{weight, constant}
	}
	for _, row := range inputRoles {
		if slices.Contains(strings.Fields(row.operators), n.OpType) {
			return row.roles
		}
	}
	return []role{operand, constant}
}

// findRoles settles each initialiser's role. One that was a variable of a stored run stays one.
func (m *Model) findRoles(variables map[string]bool) map[string]role {
	roles := m.rolesByUse()
	for name, in := range m.initializers {
		switch r, values := roles[name], in.array().Floats; {
		case r == statistic:
		case variables[name], r == operand && len(values) > 1 && !isMask(values):
			roles[name] = weight
		case r == operand, slices.ContainsFunc(values, func(x float64) bool { return math.IsInf(x, 0) }):
			roles[name] = constant
		}
	}
	return roles
}

// rolesByUse goes from the outputs back to the initialisers, and gives each value the highest role of its uses.
func (m *Model) rolesByUse() map[string]role {
	roles := map[string]role{}
	makers := map[string]string{} // operators, by their first outputs
	for _, n := range m.source.Graph.AllNodes() {
		if len(n.Outputs) > 0 {
			makers[n.Outputs[0]] = n.OpType
		}
	}
	for _, info := range m.source.Graph.Outputs {
		roles[info.Name] = operand
	}
	for _, n := range slices.Backward(m.source.Graph.AllNodes()) {
		result := constant
		for _, name := range n.Outputs {
			result = max(result, roles[name])
		}
		for _, branch := range n.Graphs() {
			for _, info := range branch.Outputs {
				roles[info.Name] = max(roles[info.Name], result)
			}
		}
		// A bias may be a single number, unlike any other weight in arithmetic.
		isBias := n.OpType == "Add" && slices.ContainsFunc(n.Inputs, func(name string) bool { return makers[name] == "MatMul" })
		listed := m.rolesOfInputs(n, makers)
		for i, name := range n.Inputs {
			r := listed[min(i, len(listed)-1)]
			if r == ofResult {
				r = result
			} else if isBias && slices.Equal(m.initializers[name].Type.Shape, []int{1}) {
				r = weight
			}
			roles[name] = max(roles[name], r)
		}
	}
	return roles
}

// isGroupNorm recognises how PyTorch writes a group normalisation: as one of
// instances, of a reshaped input, whose scale and bias do nothing.
func (m *Model) isGroupNorm(n *proto.Node, makers map[string]string) bool {
	isAll := func(input int, x float64) bool {
		values := m.initializers[n.Inputs[input]].array().Floats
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
