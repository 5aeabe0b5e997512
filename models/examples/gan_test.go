package examples_test

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// A GAN learns to draw numbers around 3. Two steps share a store, and each trains its own part.
func Example_gan() {
	const batch = 128
	ctx := context.Background()
	net := models.Sequential(models.Dense(16), models.LeakyReLU(0.2), models.Dense(1))
	generate := func(s *models.Scope) rdc.Value {
		return s.Call("generator", net, rdc.RandomNormal(s.Key(), rdc.F32.Of(batch, 4)))
	}
	// judge is the critic's loss on samples that are all real (1) or all fake (0).
	judge := func(s *models.Scope, samples rdc.Value, label float64) rdc.Value {
		logits := s.Call("critic", net, samples)
		return models.BinaryCrossEntropy(logits, s.Builder().Full(logits.Type(), label))
	}

	store := models.NewStore(models.Options{Seed: 1})
	adam := models.Adam{Rate: 0.005, Betas: [2]float64{0.5, 0.999}, Schedule: models.Cosine(2000, 0)}
	critic := must(store.Step(func(s *models.Scope, in ...rdc.Value) rdc.Value {
		return rdc.Add(judge(s, in[0], 1), judge(s, generate(s), 0))
	}, adam, "critic"))
	generator := must(store.Step(func(s *models.Scope, _ ...rdc.Value) rdc.Value {
		return judge(s, generate(s), 1)
	}, adam, "generator"))

	random := rand.New(rand.NewPCG(1, 2))
	samples := make([]float32, batch)
	data := must(models.Tensor(samples, batch, 1))
	for range 2000 {
		for i := range samples {
			samples[i] = 3 + float32(random.NormFloat64())
		}
		must(critic.Run(ctx, data))
		must(generator.Run(ctx))
	}

	moments := must(store.Function(func(s *models.Scope, _ ...rdc.Value) []rdc.Value {
		drawn := generate(s)
		return []rdc.Value{rdc.Mean(drawn), rdc.Sqrt(rdc.Variance(drawn))}
	}).Call(ctx))
	fmt.Printf("mean %.0f, deviation %.0f\n", moments[0].ScalarValue(), moments[1].ScalarValue())
	// Output: mean 3, deviation 1
}
