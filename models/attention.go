package models

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// Attention is multi-head attention over [batch, positions, features]. With one
// input it attends to itself, through the dense layers "qkv" and "out". With two,
// the first attends to the second, through "q", "kv" and "out". A further,
// boolean input [batch, keys] is false at keys to ignore, such as padding. It
// takes [Causal], [NoBias] and [Init].
func Attention(heads int, options ...Option) Layer {
	o, err := configure("attention", options, "causal", "bias", "init")
	if err != nil {
		return failing(err)
	}
	return MultiFunc(func(s *Scope, in ...rdc.Value) []rdc.Value {
		var masks []rdc.Value
		if last := len(in) - 1; last > 0 && in[last].DType() == rdc.Bool {
			mask, keys := in[last], in[last-1]
			s.check("attention", unless(keys.Rank() != 3 || slices.Equal(mask.Shape(), keys.Shape()[:2]),
				"the mask is %v, not the [batch, keys] of %v", mask, keys))
			in, masks = in[:last], append(masks, rdc.Unsqueeze(rdc.Unsqueeze(mask, 1), 1))
		}
		if !s.check("attention", unless(len(in) == 1 || len(in) == 2, "it takes one or two sequences, not %d", len(in))) {
			return nil
		}
		x, memory := in[0], in[len(in)-1]
		width := x.Dim(-1)
		if !s.check("attention", isSequence(x), isSequence(memory),
			unless(heads >= 1 && width > 0 && width%heads == 0, "%d features do not divide into %d heads", width, heads)) {
			return nil
		}
		project := func(name string, x rdc.Value, parts int) []rdc.Value {
			return rdc.Chunk(o.affine(s, name+".", likePyTorch(x.Dim(-1)), x, parts*width), -1, parts)
		}
		var qkv []rdc.Value
		if len(in) == 1 {
			qkv = project("qkv", x, 3)
		} else {
			qkv = append(project("q", x, 1), project("kv", memory, 2)...)
		}
		for i, v := range qkv {
			qkv[i] = rdc.SwapAxes(rdc.Reshape(v, v.Dim(0), v.Dim(1), heads, width/heads), 1, 2)
		}
		if o.causal {
			masks = append(masks, s.builder.CausalMask(x.Dim(1), memory.Dim(1)))
		}
		mixed := rdc.Reshape(rdc.SwapAxes(rdc.Attention(qkv[0], qkv[1], qkv[2], masks...), 1, 2), x.Shape()...)
		return []rdc.Value{o.affine(s, "out.", likePyTorch(width), mixed, width)}
	})
}
