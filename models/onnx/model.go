package onnx

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// The versions of the standard operators that can be imported.
const (
	oldestOpset = 6
	newestOpset = 28
)

// maxFileBytes is the most that a protocol buffer can hold.
const maxFileBytes = 1<<31 - 1

// Model is an ONNX model, with all its data in memory. It is immutable.
type Model struct {
	source       proto.Model
	opset        int
	files        []string // that were read
	stored       bool     // it came from a run, which is never refused for what it declares
	inputs       []Input
	initializers map[string]initializer
	roles        func() map[string]role // which are found when first needed
	wide         bool                   // float32 is computed as float64
	predicting   bool                   // it is being built by [Model.Prepare]
	batching     batching
}

// Input is an input that has no initialiser.
type Input struct {
	Name  string
	DType rdc.DType
	// Shape has -1 for a length that the model leaves open, and is nil if even
	// the number of axes is.
	Shape   []int
	Symbols []string // the name of each open length, if it has one
}

// Load reads a model. External data must lie within the model's folder or, if the
// path is a symbolic link, within the folder of its target.
func Load(path string) (*Model, error) {
	switch info, err := os.Stat(path); {
	case err != nil: // Reading the file reports it.
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder, not an ONNX file", path)
	case info.Size() > maxFileBytes:
		return nil, fmt.Errorf("%s has %d bytes, and an ONNX file can have %d", path, info.Size(), maxFileBytes)
	default:
		if err := memlimit.Check("the model in "+path, info.Size()); err != nil {
			return nil, err
		}
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	external := &externalData{folders: foldersOf(path), files: map[string]bool{}}
	m, err := parse(data, external)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m.files = append([]string{path}, slices.Sorted(maps.Keys(external.files))...)
	return m, nil
}

// variant returns a model whose initialisers and settings can be changed.
func (m *Model) variant() *Model {
	return &Model{
		source: m.source, opset: m.opset, files: m.files, stored: m.stored,
		inputs: m.Inputs(), initializers: maps.Clone(m.initializers), roles: m.roles, wide: m.wide,
	}
}

// Files lists the paths that [Load] read: the model's, and those of its external data.
func (m *Model) Files() []string { return slices.Clone(m.files) }

// Parse reads a model that has no external data.
func Parse(data []byte) (*Model, error) { return parse(slices.Clone(data), &externalData{}) }

func parse(data []byte, external *externalData) (*Model, error) {
	m := &Model{stored: external.omitted != nil, initializers: map[string]initializer{}}
	if err := proto.Unmarshal(data, &m.source); err != nil {
		return nil, fmt.Errorf("it is damaged or is not an ONNX model: %w", err)
	}
	if m.source.Graph == nil {
		return nil, errors.New("it is not an ONNX model: it has no graph")
	}
	hoistInitializers(m.source.Graph)
	if err := checkNames(m.source.Graph); err != nil {
		return nil, err
	}
	prune(m.source.Graph)
	for _, check := range []func() error{m.checkOperators, func() error { return m.readInitializers(external) }, m.readInputs} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	if !m.stored {
		m.untie()
		m.unexpand()
	}
	variables := map[string]bool{}
	for name := range external.omitted {
		variables[name] = true
	}
	m.roles = sync.OnceValue(func() map[string]role { return m.findRoles(variables) })
	return m, nil
}

func isStandard(domain string) bool { return domain == "" || domain == "ai.onnx" }

func (m *Model) checkOperators() error {
	missing := map[string]bool{}
	for _, n := range m.source.Graph.AllNodes() {
		if !isStandard(n.Domain) {
			missing[printable(n.Domain+"."+n.OpType)] = true
		} else if !ops.Supports(n.OpType) {
			missing[printable(n.OpType)] = true
		}
	}
	if len(missing) > 0 {
		return fmt.Errorf("these operators are not supported: %s", strings.Join(slices.Sorted(maps.Keys(missing)), ", "))
	}
	for _, o := range m.source.Opsets {
		if isStandard(o.Domain) {
			m.opset = int(min(o.Version, 1<<20))
		}
	}
	// An operator that has not changed since may still declare the opset that introduced it.
	if m.opset < 1 || m.opset > newestOpset || m.opset < oldestOpset && slices.ContainsFunc(m.source.Graph.AllNodes(), changedBeforeOldest) {
		return fmt.Errorf("opset %d is not supported: rdcc reads opsets %d to %d", m.opset, oldestOpset, newestOpset)
	}
	return nil
}

func changedBeforeOldest(n *proto.Node) bool {
	return slices.Contains([]string{"Cast", "Concat", "Pad", "Reshape", "Split", "Tile", "GRU", "LpPool", "GlobalLpPool"}, n.OpType)
}

// printable quotes a name from a file if it is not plain.
func printable(name string) string {
	if quoted := fmt.Sprintf("%.80q", name); quoted != `"`+name+`"` || name == "" {
		return quoted
	}
	return name
}

func (m *Model) readInitializers(external *externalData) error {
	g := m.source.Graph
	for _, n := range g.AllNodes() {
		for _, a := range n.Attributes {
			if err := external.inline(a.Tensor); err != nil {
				return fmt.Errorf("a constant: %w", err)
			}
		}
	}
	for i := range g.Initializers {
		t := &g.Initializers[i]
		err := external.inline(t)
		if err == nil {
			m.initializers[t.Name], err = readInitializer(*t)
		}
		if err != nil {
			return fmt.Errorf("initialiser %s: %w", printable(t.Name), err)
		}
	}
	return nil
}

func (m *Model) readInputs() error {
	for _, info := range slices.Concat(m.source.Graph.Inputs, m.source.Graph.Outputs) {
		if info.Type != nil && info.Type.Tensor == nil {
			return fmt.Errorf("%s is not a tensor, and sequences, maps and optionals are not supported", printable(info.Name))
		}
	}
	for _, info := range m.source.Graph.Inputs {
		if _, initialized := m.initializers[info.Name]; initialized {
			continue
		}
		if info.Type == nil {
			return fmt.Errorf("input %s has no type", printable(info.Name))
		}
		dtype, err := proto.DType(info.Type.Tensor.DataType)
		if err != nil {
			return fmt.Errorf("input %s: %w", printable(info.Name), err)
		}
		in := shapeOf(info.Name, info.Type.Tensor)
		in.DType = dtype
		m.inputs = append(m.inputs, in)
	}
	return nil
}

// shapeOf reads a declaration, without its element type.
func shapeOf(name string, t *proto.TensorType) Input {
	in := Input{Name: name}
	if t.Shape == nil {
		return in
	}
	in.Shape = []int{}
	for _, d := range t.Shape.Dims {
		length := -1
		if d.Value != nil && *d.Value >= 0 {
			length = int(min(*d.Value, maxFileBytes))
		}
		in.Shape, in.Symbols = append(in.Shape, length), append(in.Symbols, d.Symbol)
	}
	return in
}

// Inputs lists what the model must be given.
func (m *Model) Inputs() []Input {
	inputs := slices.Clone(m.inputs)
	for i, in := range inputs {
		inputs[i].Shape, inputs[i].Symbols = slices.Clone(in.Shape), slices.Clone(in.Symbols)
	}
	return inputs
}

// String spells the input's type, as in f32[batch,3].
func (in Input) String() string {
	words := make([]string, len(in.Shape))
	for axis, length := range in.Shape {
		if words[axis] = fmt.Sprint(length); length < 0 && in.Symbols[axis] != "" {
			words[axis] = printable(in.Symbols[axis])
		} else if length < 0 {
			words[axis] = "?"
		}
	}
	if in.Shape == nil {
		words = []string{"..."}
	}
	return fmt.Sprintf("%v[%s]", in.DType, strings.Join(words, ","))
}
