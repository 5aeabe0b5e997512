package onnx

import (
	"errors"
	"fmt"
)

// checkNames requires each value to be made once, and before it is used. That excludes cycles.
func (m *Model) checkNames() error {
	g, made := m.source.Graph, map[string]bool{}
	var names []string
	for _, in := range m.inputs {
		names = append(names, in.Name)
	}
	for _, t := range g.Initializers {
		names = append(names, t.Name)
	}
	for _, name := range names {
		if name == "" {
			return errors.New("an input or an initialiser has no name")
		} else if made[name] {
			return fmt.Errorf("two values are named %s", printable(name))
		}
		made[name] = true
	}
	for _, n := range g.Nodes {
		for _, name := range n.Inputs {
			if name != "" && !made[name] {
				return fmt.Errorf("%s needs %s, which nothing before it makes", describe(&n), printable(name))
			}
		}
		for _, name := range n.Outputs {
			if name != "" && made[name] {
				return fmt.Errorf("two values are named %s", printable(name))
			}
			made[name] = true
		}
	}
	return nil
}
