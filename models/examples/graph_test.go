package examples_test

import (
	"context"
	"fmt"
	"math/rand/v2"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// ring returns the directed edges of a ring with one link cut, and each node's distance from an end, up to 2.
func ring(nodes, cut int) (from, to, labels *tensor.Dense) {
	var senders, receivers []int32
	distances := make([]int32, nodes)
	for i := range nodes {
		node, next := int32((cut+i)%nodes), int32((cut+i+1)%nodes)
		distances[node] = int32(min(i, nodes-1-i, 2))
		if i < nodes-1 {
			senders = append(senders, node, next)
			receivers = append(receivers, next, node)
		}
	}
	return must(models.Tensor(senders)), must(models.Tensor(receivers)), must(models.Tensor(distances))
}

// A graph network labels the nodes of graphs of any size, by passing messages along their edges.
func Example_graphNetwork() {
	ctx := context.Background()
	update := models.Sequential(models.Dense(16), models.Tanh())
	logits := func(s *models.Scope, features, from, to rdc.Value) rdc.Value {
		h := features
		for round := range 2 {
			received := rdc.ScatterAdd(rdc.Gather(h, from, 0), to, 0, h.Dim(0))
			h = s.Call(fmt.Sprint("round", round), update, rdc.Concat(1, h, received))
		}
		return s.Call("head", models.Dense(3), h)
	}
	ones := func(nodes int) *tensor.Dense { return tensor.Ones(tensor.Float32, nodes, 1) }

	store := models.NewStore(models.Options{Seed: 1})
	step := must(store.Step(func(s *models.Scope, in ...rdc.Value) rdc.Value {
		return models.CrossEntropy(logits(s, in[0], in[1], in[2]), in[3])
	}, models.Accumulated{Optimizer: models.Adam{Rate: 0.03}, Steps: 4})) // four graphs for each update
	random := rand.New(rand.NewPCG(1, 2))
	for range 800 {
		nodes := 4 + random.IntN(4)
		from, to, labels := ring(nodes, random.IntN(nodes))
		must(step.Run(ctx, ones(nodes), from, to, labels))
	}

	classify := store.Function(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		return []rdc.Value{rdc.ArgMax(logits(s, in[0], in[1], in[2]), 1)}
	})
	from, to, _ := ring(10, 3)
	fmt.Println(must(classify.Call(ctx, ones(10), from, to))[0].Data())
	// Output: [2 1 0 0 1 2 2 2 2 2]
}
