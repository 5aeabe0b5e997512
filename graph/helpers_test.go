package graph_test

import "github.com/rdcc/rdcc/graph"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func failure[T any](_ T, err error) error { return err }

func compose(first *graph.Diagram, rest ...*graph.Diagram) *graph.Diagram {
	for _, next := range rest {
		first = must(graph.Compose(first, next))
	}
	return first
}

func tensor(diagrams ...*graph.Diagram) *graph.Diagram { return must(graph.Tensor(diagrams...)) }

func identity(labels ...graph.Label) *graph.Diagram { return must(graph.Identity(labels)) }
