package examples_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// A sequence-to-sequence model sorts digits, at any length. The decoder attends to a cache of
// the source and of its own earlier tokens. Training runs it on a whole sequence, and decoding on one token.
func Example_sequenceToSequence() {
	const width, batch, edge = 32, 32, 8 // edge starts and ends an output
	ctx := context.Background()
	encode := func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		return []rdc.Value{s.Call("source", models.Embedding(edge, 2*width), in[0])} // keys beside values
	}
	decode := func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		x, earlier := s.Call("target", models.Embedding(edge+1, width), in[0]), in[1]
		cache := rdc.Concat(1, earlier, s.Call("memory", models.Dense(2*width), x))
		positions := s.Builder().Iota(rdc.I32.Of(cache.Dim(1)))
		own := rdc.Slice(positions, 0, earlier.Dim(1), cache.Dim(1))
		halves := rdc.Chunk(cache, 2, 2)
		read := rdc.Attention(x, halves[0], halves[1], rdc.LessEqual(positions, rdc.Unsqueeze(own, 1)))
		head := models.Sequential(models.Dense(2*width), models.ReLU(), models.Dense(edge+1))
		logits := s.Call("head", head, rdc.Add(x, read))
		return []rdc.Value{rdc.ArgMax(logits, -1), cache, logits}
	}

	store := models.NewStore(models.Options{Seed: 1})
	step := must(store.Step(func(s *models.Scope, in ...rdc.Value) rdc.Value {
		source, sorted := in[0], in[1]
		logits := decode(s, rdc.Pad(sorted, 1, 1, 0, edge), encode(s, source)[0])[2]
		return models.CrossEntropy(logits, rdc.Pad(sorted, 1, 0, 1, edge))
	}, models.Adam{Rate: 0.01, Schedule: models.Cosine(600, 0)}))
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 600 {
		var source, sorted []int32
		for range batch {
			for _, digit := range random.Perm(edge)[:2+i%4] {
				source = append(source, int32(digit))
			}
			sorted = append(sorted, slices.Sorted(slices.Values(source[len(sorted):]))...)
		}
		must(step.Run(ctx, must(models.Tensor(source, batch, -1)), must(models.Tensor(sorted, batch, -1))))
	}

	decoder := store.Function(decode)
	token := must(models.Tensor([]int32{edge}, 1, 1))
	cache := must(store.Function(encode).Call(ctx, must(models.Tensor([]int32{6, 1, 7, 3}, 1, -1))))[0]
	for range 5 {
		outputs := must(decoder.Call(ctx, token, cache))
		token, cache = outputs[0], outputs[1]
		fmt.Print(must(token.At(0, 0)), " ")
	}
	// Output: 1 3 6 7 8
}
