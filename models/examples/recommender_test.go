package examples_test

import (
	"bytes"
	"context"
	"fmt"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// A recommender: two integer inputs, a loss with a penalty and a measure, and a saved run.
func Example_recommender() {
	ctx := context.Background()
	users := must(models.Tensor([]int32{0, 0, 1, 1, 2, 2}))
	items := must(models.Tensor([]int32{0, 1, 1, 2, 0, 2}))
	ratings := must(models.Tensor([]float32{5, 1, 2, 4, 4, 3}))

	rate := func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		user := s.Call("user", models.Embedding(3, 8), in[0])
		item := s.Call("item", models.Embedding(3, 8), in[1])
		s.AddLoss(rdc.Mul(1e-3, rdc.Mean(rdc.Square(user))))
		return []rdc.Value{rdc.Sum(rdc.Mul(user, item), 1)}
	}
	loss := func(s *models.Scope, in ...rdc.Value) rdc.Value {
		guesses := rate(s, in[0], in[1])[0]
		s.Measure("error", models.AbsoluteError(guesses, in[2]))
		return models.SquaredError(guesses, in[2])
	}

	store := models.NewStore(models.Options{Seed: 1})
	step := must(store.Step(loss, models.Adam{Rate: 0.05}))
	for range 300 {
		must(step.Run(ctx, users, items, ratings)) // returns the loss
	}
	outputs := must(store.Function(rate).Call(ctx, users, items))
	fmt.Printf("%.1f %.2f\n", outputs[0].Float32s(), step.Measures()["error"])

	var file bytes.Buffer
	check(store.Save(&file, step))

	resumed := models.NewStore(models.Options{})
	next := must(resumed.Step(loss, models.Adam{Rate: 0.05}))
	check(resumed.Load(&file, next))
	fmt.Println(must(next.Run(ctx, users, items, ratings)) == must(step.Run(ctx, users, items, ratings)))
	// Output:
	// [5.0 1.0 2.0 4.0 4.0 3.0] 0.00
	// true
}
