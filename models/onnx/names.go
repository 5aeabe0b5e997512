package onnx

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
)

// checkNames requires each value to be made once, and before it is used. That excludes cycles.
func checkNames(g *proto.Graph) error {
	if len(g.SparseInitializers) > 0 {
		return errors.New("sparse initialisers are not supported")
	}
	var names []string
	initialized := map[string]bool{}
	for _, t := range g.Initializers {
		names = append(names, t.Name)
		initialized[t.Name] = true
	}
	for _, in := range g.Inputs {
		if !initialized[in.Name] {
			names = append(names, in.Name)
		}
	}
	made := map[string]bool{}
	for _, name := range names {
		if name == "" {
			return errors.New("an input or an initialiser has no name")
		} else if made[name] {
			return fmt.Errorf("two values are named %s", printable(name))
		}
		made[name] = true
	}
	return checkScope(g, made)
}

// checkSubgraph checks a graph within a node. Its inputs may hide outer values.
func checkSubgraph(g *proto.Graph, made map[string]bool) error {
	for _, in := range g.Inputs {
		if !made[in.Name] {
			made[in.Name] = true
			defer delete(made, in.Name)
		}
	}
	return checkScope(g, made)
}

// checkScope checks a graph that can see the values made so far. Its own end with it.
func checkScope(g *proto.Graph, made map[string]bool) error {
	for _, n := range g.Nodes {
		for _, branch := range n.Graphs() {
			if !ops.Supports(n.OpType) {
				continue // Such a node is refused or pruned, whatever its graphs hold.
			}
			if err := checkSubgraph(branch, made); err != nil {
				return err
			}
		}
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
	for _, info := range g.Outputs {
		if !made[info.Name] {
			return fmt.Errorf("nothing makes the output %s", printable(info.Name))
		}
	}
	for _, n := range g.Nodes {
		for _, name := range n.Outputs {
			delete(made, name)
		}
	}
	return nil
}
