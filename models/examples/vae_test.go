package examples_test

import (
	"context"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// A variational autoencoder of points on a circle. Its sampling layer adds the KL term, and the loss has no target.
func Example_vae() {
	ctx := context.Background()
	var circle []float32
	for i := range 64 {
		y, x := math.Sincos(2 * math.Pi * float64(i) / 64)
		circle = append(circle, float32(x), float32(y))
	}
	points := must(models.Tensor(circle, -1, 2))

	sample := models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		halves := rdc.Chunk(x, 1, 2)
		mean, logVariance := halves[0], halves[1]
		kl := rdc.Mul(0.5, rdc.Sum(rdc.Sub(rdc.Add(rdc.Square(mean), rdc.Expm1(logVariance)), logVariance), 1))
		s.AddLoss(rdc.Mul(0.01, rdc.Mean(kl)))
		s.Measure("kl", kl)
		noise := rdc.RandomNormal(s.Key(), mean.Type())
		return rdc.Add(mean, rdc.Mul(rdc.Exp(rdc.Mul(0.5, logVariance)), noise))
	})
	encoder := models.Sequential(models.Dense(32), models.Tanh(), models.Dense(4), sample)
	decoder := models.Sequential(models.Dense(32), models.Tanh(), models.Dense(2))

	store := models.NewStore(models.Options{Seed: 1})
	step := must(store.Step(func(s *models.Scope, in ...rdc.Value) rdc.Value {
		code := s.Call("encoder", encoder, in[0])
		return models.SquaredError(s.Call("decoder", decoder, code), in[0])
	}, models.Adam{Rate: 0.01, Schedule: models.Cosine(2000, 0)}))
	for range 2000 {
		must(step.Run(ctx, points))
	}

	draw := store.Function(func(s *models.Scope, _ ...rdc.Value) []rdc.Value {
		drawn := s.Call("decoder", decoder, rdc.RandomNormal(s.Key(), rdc.F32.Of(256, 2)))
		return []rdc.Value{drawn, rdc.Mean(rdc.Norm(drawn, 1))}
	})
	first, second := must(draw.Call(ctx)), must(draw.Call(ctx))
	fmt.Printf("radius %.0f, fresh %v, informative %v\n", first[1].ScalarValue(), !first[0].Eq(second[0]), step.Measures()["encoder.3.kl"] > 1)
	// Output: radius 1, fresh true, informative true
}
