package models

import "github.com/rdcc/rdcc/rdc"

// Dense maps the last axis to the given width: x @ weight + bias. Both start
// uniform within ±1/√inputs, as in PyTorch's Linear, but the weight has the
// shape [inputs, width], the transpose of PyTorch's. It takes [NoBias] and [Init].
func Dense(width int, options ...Option) Layer {
	return configured("dense", options, []string{"bias", "init"}, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		s.check("dense", atLeastOne("the width", width), hasFeatures(x))
		return o.affine(s, "", likePyTorch(x.Dim(-1)), x, width)
	})
}

// affine is x @ weight + bias, with a prefix on both names.
func (o settings) affine(s *Scope, prefix string, usual Initializer, x rdc.Value, width int) rdc.Value {
	weight := o.weight(s, prefix+"weight", usual, x.Dim(-1), width)
	s.variables.mark(s.qualify(prefix+"weight"), func(v *Variable) { v.Transposed = true })
	return o.addBias(s, prefix+"bias", usual, rdc.MatMul(x, weight), -1)
}

// Embedding replaces each integer, from 0 to count-1, by a learnt vector. The
// vectors start standard normal. It takes [Init].
func Embedding(count, width int, options ...Option) Layer {
	return configured("embedding", options, []string{"init"}, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		s.check("embedding", atLeastOne("the count", count), atLeastOne("the width", width),
			unless(x.DType().IsInteger(), "it takes integers, such as the characters of a text, not %v", x))
		weight := o.weight(s, "weight", Normal(1), count, width)
		if weight.Valid() {
			s.variables.mark(s.qualify("weight"), func(v *Variable) { v.isEmbedding = true })
		}
		return rdc.Gather(weight, x, 0)
	})
}

// Positions adds a learnt vector to each position of a sequence. The vectors
// start at zero. It takes [Init].
func Positions(options ...Option) Layer {
	return configured("positions", options, []string{"init"}, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		s.check("positions", isSequence(x))
		return rdc.Add(x, o.weight(s, "weight", Constant(0), x.Dim(-2), x.Dim(-1)))
	})
}
