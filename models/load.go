package models

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/internal/stored"
	"github.com/rdcc/rdcc/rdc"
)

// Load reads a model that [Model.Save], [Trainer.Save] or package train wrote. With a
// nil network it predicts from the file's diagram, and no [Trainer] takes it. The file
// decides whether the model is float64.
//
// The model takes and returns bare tensors. If train encoded the columns of a table,
// use train.Load, which applies that encoding.
func Load(r io.Reader, network Layer, options Options) (*Model, error) {
	file, err := readFile(r)
	if err != nil {
		return nil, err
	}
	var description stored.Model
	if !stored.IsSealed(file) || json.Unmarshal([]byte(file.Metadata["model"]), &description) != nil {
		return nil, errors.New("the file has weights, but does not describe a model: read it with Store.Load")
	}
	inputs, err := description.Ports()
	if err != nil {
		return nil, err
	}
	var diagrams stored.Tensors
	if network == nil {
		diagrams = stored.Group(file.Tensors, stored.DiagramGroup)
		n, err := stored.ReadNetwork(diagrams, stored.Weights(file.Tensors), description.Untrained)
		if err != nil {
			return nil, fmt.Errorf("the file: %w", err)
		}
		network = storedLayer(n)
	}
	options.Float64 = description.Float64
	m, err := NewMany(network, inputs, options)
	if err != nil {
		return nil, err
	}
	m.diagrams = diagrams
	if err := m.restore(file); err != nil {
		return nil, err
	}
	return m, nil
}

// LoadFS is [Load] of a file, or of a run's folder, in a file system such as an [embed.FS].
func LoadFS(files fs.FS, name string, network Layer, options Options) (*Model, error) {
	if files == nil {
		return nil, errors.New("the file system is nil")
	}
	if info, err := fs.Stat(files, name); err == nil && info.IsDir() {
		name = path.Join(name, stored.FileName)
	}
	f, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	m, err := Load(f, network, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return m, nil
}

func storedLayer(n *stored.Network) Layer {
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value {
		for _, v := range n.Variables {
			r := state
			if v.Trained {
				r = parameter
			}
			s.variable(v.Name, v.Type, Constant(0), r)
		}
		return []rdc.Value{n.Apply(s.builder, in)}
	})
}

// Load sets the model's weights and the optimiser's state from what [Trainer.Save]
// wrote. The same batches then give the same bits as if training had gone on.
func (t *Trainer) Load(r io.Reader) error {
	file, err := readFile(r)
	if err != nil {
		return err
	}
	return t.model.restore(file, t.step)
}

// restore is [Store.restore] of a file that must have no weight beyond the network's.
func (m *Model) restore(file safetensors.File, steps ...*Step) error {
	for _, name := range slices.Sorted(maps.Keys(stored.Weights(file.Tensors))) {
		if name != keyName && m.store.variables.find(name).Value == nil {
			return fmt.Errorf("the file has %q, but the network does not", name)
		}
	}
	return m.store.restore(file, steps)
}

// Load sets the store's variables from a safetensors file, which must have all those
// that exist so far, and adds the file's others. From then on only a step may add a
// weight, so a function never predicts with one that the file lacks.
//
// Pass the steps that were saved, in the same order, to resume to the same bits.
// After an error nothing has changed.
func (st *Store) Load(r io.Reader, steps ...*Step) error {
	if err := st.checkSteps(steps); err != nil {
		return err
	}
	file, err := readFile(r)
	if err != nil {
		return err
	}
	return st.restore(file, steps)
}

func (st *Store) restore(file safetensors.File, steps []*Step) error {
	st.stepping.Lock()
	defer st.stepping.Unlock()
	for _, v := range st.variables.all() {
		if _, ok := file.Tensors[v.Name]; !ok && v.Name != keyName {
			return fmt.Errorf("the network has %s, but the file does not", v.Name)
		}
	}
	weights, err := decodeVariables(stored.Weights(file.Tensors))
	if err != nil {
		return err
	}
	states := make([][]Variable, len(steps))
	for i := range steps {
		states[i], err = decodeState(file, i)
		if err != nil {
			return err
		}
	}

	if err := st.write(weights, func(to, source Variable) { copy(to.Value.Raw, source.Value.Raw) }); err != nil {
		return fmt.Errorf("the file: %w", err)
	}
	st.building.Lock()
	st.variables.wasLoaded = true
	st.building.Unlock()
	for i, step := range steps {
		if err := step.replaceState(states[i]); err != nil {
			return err
		}
	}
	return nil
}

// decodeState returns the optimiser's variables of one of the steps that were saved.
func decodeState(file safetensors.File, step int) ([]Variable, error) {
	tensors := stored.Group(file.Tensors, stateGroup(step))
	// A trainer that has taken no step has no state, and only a note says that it was saved.
	if len(tensors) == 0 && file.Metadata[stateGroup(step)] == "" {
		return nil, fmt.Errorf("the file has no optimiser's state for step %d: it was saved without", step)
	}
	if factor, ok := tensors[rateFactorName]; ok && (factor.DType != "F64" || len(factor.Shape) > 0) {
		return nil, fmt.Errorf("the file's %s is not a float64 scalar", rateFactorName)
	}
	return decodeVariables(tensors)
}

// replaceState gives the optimiser other variables, to which no program is bound yet.
func (t *Step) replaceState(variables []Variable) error {
	hadFactor := t.rateFactor != nil
	t.forget()
	t.state.truncate(0)
	for _, v := range variables {
		t.state.add(v)
	}
	t.rateFactor = t.state.find(rateFactorName).Value
	if hadFactor {
		return t.declareRateFactor()
	}
	return nil
}

func decodeVariables(tensors stored.Tensors) ([]Variable, error) {
	var variables []Variable
	for _, name := range slices.Sorted(maps.Keys(tensors)) {
		dtype, err := stored.ParseDType(tensors[name].DType)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		t := dtype.Of(tensors[name].Shape...)
		if err := t.Check(); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		value, err := allocate("the weights", t)
		if err != nil {
			return nil, err
		}
		copy(value.Raw, stored.SwapIfBigEndian(tensors[name].Data, dtype))
		variables = append(variables, Variable{Name: name, Type: t, Value: value, isLoaded: true})
	}
	return variables, nil
}

// readFile reads a safetensors file to its end, and checks the seal if it has one.
func readFile(r io.Reader) (safetensors.File, error) {
	content, err := readAll(r)
	if err != nil {
		return safetensors.File{}, err
	}
	file, err := safetensors.Parse(content)
	if err != nil {
		return file, fmt.Errorf("the file is damaged or is not a model: %w", err)
	}
	if !stored.IsSealed(file) {
		return file, nil
	}
	if err := stored.Verify(file); err != nil {
		return file, fmt.Errorf("the file: %w", err)
	}
	return file, nil
}

// readAll is [io.ReadAll] within the memory that the process may use.
func readAll(r io.Reader) ([]byte, error) {
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	const block = 16 << 20
	var content bytes.Buffer
	for {
		_, err := io.CopyN(&content, r, block)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		// Growing the buffer and parsing it each take a second copy.
		if err := memlimit.Check("the file", 2*int64(content.Len())); err != nil {
			return nil, err
		}
		if err != nil {
			return content.Bytes(), nil
		}
	}
}
