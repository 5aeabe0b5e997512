package models

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/internal/stored"
)

// Save writes the store's variables as a safetensors file, and with them the
// optimisers' states of any of its steps. No step runs meanwhile.
func (st *Store) Save(w io.Writer, steps ...*Step) error {
	return st.save(w, steps, stored.Tensors{}, map[string]string{})
}

// Save writes the weights and the diagram, so that [Load] needs no Go code of the network.
func (m *Model) Save(w io.Writer) error { return m.save(w) }

// Save is [Model.Save] with the optimiser's state, from which [Trainer.Load] resumes.
func (t *Trainer) Save(w io.Writer) error { return t.model.save(w, t.step) }

func (m *Model) save(w io.Writer, steps ...*Step) error {
	if m == nil || m.store == nil {
		return errors.New("the model must come from New or Load")
	}
	diagrams := m.diagrams
	if diagrams == nil {
		var err error
		diagrams, err = stored.Diagrams(m.Diagram)
		if err != nil {
			return err
		}
	}
	others := stored.Tensors{}
	stored.AddGroup(others, stored.DiagramGroup, diagrams)

	description := stored.Model{Inputs: stored.DescribeInputs(m.inputs), Float64: m.store.options.Float64}
	for _, v := range m.store.variables.all() {
		if !v.Trainable {
			description.Untrained = append(description.Untrained, v.Name)
		}
	}
	text, err := json.Marshal(description)
	if err != nil {
		return err
	}
	return m.store.save(w, steps, others, map[string]string{"model": string(text)})
}

func (st *Store) save(w io.Writer, steps []*Step, others stored.Tensors, documents map[string]string) error {
	if err := st.checkSteps(steps); err != nil {
		return err
	}
	if w == nil {
		return errors.New("the writer is nil")
	}
	st.stepping.Lock()
	defer st.stepping.Unlock()
	st.weights.RLock()
	defer st.weights.RUnlock()
	for i, step := range steps {
		stored.AddGroup(others, stateGroup(i), encodeVariables(step.state))
		documents[stateGroup(i)] = "saved"
	}
	file, err := stored.Seal(encodeVariables(st.variables), others, documents)
	if err != nil {
		return err
	}
	return safetensors.Write(w, file)
}

func (st *Store) checkSteps(steps []*Step) error {
	if !st.isValid() {
		return errNoStore
	}
	for i, step := range steps {
		if !step.isValid() || step.store != st {
			return fmt.Errorf("step %d is not of this store", i)
		}
	}
	return nil
}

// stateGroup starts the names of a step's states in a file. The first step's are
// where a checkpoint of package train has its optimiser's.
func stateGroup(step int) string {
	if step == 0 {
		return stored.StateGroup
	}
	return fmt.Sprintf("%sstate.%d/", stored.Reserved, step)
}

func encodeVariables(variables *variableSet) stored.Tensors {
	tensors := stored.Tensors{}
	for _, v := range variables.all() {
		tensors[v.Name] = stored.Encode(v.Type, v.Value.Raw)
	}
	return tensors
}
