package examples_test

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// Deep Q-learning in a corridor of five cells, with a reward for leaving it on the right.
// The target network is a second store.
func Example_dqn() {
	const cells, batch, discount = 5, 32, 0.8
	ctx := context.Background()
	q := models.Sequential(models.Embedding(cells+1, 16), models.Tanh(), models.Dense(2)) // left, right
	online, target := models.NewStore(models.Options{Seed: 1}), models.NewStore(models.Options{Seed: 1})

	returns := target.Function(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		next := in[0]
		future := rdc.Mul(discount, rdc.Max(s.Call("q", q, next), 1))
		return []rdc.Value{rdc.Select(rdc.Equal(next, cells), 1, future)}
	})
	step := must(online.Step(func(s *models.Scope, in ...rdc.Value) rdc.Value {
		states, actions, wanted := in[0], in[1], in[2]
		return models.Huber(1)(rdc.TakeAlong(s.Call("q", q, states), actions, 1), wanted)
	}, models.Adam{Rate: 0.01}))

	random := rand.New(rand.NewPCG(1, 2))
	states, actions, next := make([]int32, batch), make([]int32, batch), make([]int32, batch)
	for i := range 600 {
		for k := range batch {
			states[k] = random.Int32N(cells)
			actions[k] = random.Int32N(2)
			next[k] = max(states[k]+2*actions[k]-1, 0)
		}
		wanted := must(returns.Call(ctx, must(models.Tensor(next))))
		must(step.Run(ctx, must(models.Tensor(states)), must(models.Tensor(actions, batch, 1)), wanted[0]))
		if i%20 == 0 {
			check(target.Blend(online, 1))
		}
	}

	policy := must(online.Function(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		values := s.Call("q", q, in[0])
		return []rdc.Value{rdc.ArgMax(values, 1), rdc.Max(values, 1)}
	}).Call(ctx, must(models.Tensor([]int32{0, 1, 2, 3, 4}))))
	fmt.Printf("%v %.1f\n", policy[0].Data(), policy[1].Data())
	// Output: [1 1 1 1 1] [0.4 0.5 0.6 0.8 1.0]
}
