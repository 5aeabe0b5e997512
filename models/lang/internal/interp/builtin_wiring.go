package interp

import (
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func wiring() []*function {
	return []*function{
		define("id(xs...)", "its inputs", func(c call) value { return bundle(c.wires()) }),
		define("copy(x, times=2)", "`x, x`", func(c call) value { return bundle(slices.Repeat([]tensor{c.x()}, c.count("times"))) }),
		define("swap(x, y)", "`y, x`", func(c call) value { return list{c.tensor("y"), c.x()} }),
		define("discard(xs...)", "nothing", func(call) value { return list{} }),
		define("add(x, ys...)", "the sum of its inputs", func(c call) value {
			terms := c.toOperands(slices.Concat(c.args[:1], each(c.place, c.arg("ys"), func(a argument) argument { return a }))...)
			c.operate(c.at, len(terms))
			total := terms[0]
			for _, term := range terms[1:] {
				total = rdc.Add(total, term)
			}
			return total
		}).adding(),
		define("repeat(xs..., times, layer)", "the layer so many times in sequence, each with weights of its own", func(c call) value {
			return bundle(c.sequence(c.at, slices.Repeat([]*layer{c.layer()}, c.count("times")), c.wires()))
		}),
		define("branch(xs..., layers...)", "the outputs of every layer on the same inputs", func(c call) value {
			parts, in := each(c.place, c.arg("layers"), c.toLayer), c.wires()
			c.operate(c.at, len(parts)*len(in))
			return bundle(c.beside(c.at, parts, slices.Repeat([][]tensor{in}, len(parts))))
		}),
		define("residual(x, layer)", "`x + layer(x)`", func(c call) value {
			x, y := c.x(), c.single(c.feed(c.layer(), []tensor{c.x()}))
			if !y.Type().Equal(x.Type()) {
				c.failf(c.at, "residual: the layer takes %v to %v, so the two cannot be added", x, y)
			}
			return rdc.Add(x, y)
		}),
		define("shared(xs..., name, layer)", "the layer, with the same weights wherever the name is the same", func(c call) value {
			name := as[string](c.place, c.arg("name"), `a string such as "encoder"`)
			if name == "" {
				c.refuse(c.arg("name"), "a word")
			}
			p := c.under("", func(l models.Layer) models.Layer { return models.Shared(name, l) })
			p.path = "." + name
			return bundle(p.feed(c.layer(), c.wires()))
		}),
		define("frozen(xs..., layer)", "the layer, with weights that training leaves alone", func(c call) value {
			return bundle(c.under("", models.Frozen).feed(c.layer(), c.wires()))
		}),
		define("recompute(xs..., layer)", "the layer, run again in the reverse pass to save memory", func(c call) value {
			c.copies *= 2
			return bundle(c.builder.Recompute(c.wires(), func(_ *rdc.Builder, in []tensor) []tensor { return c.feed(c.layer(), in) }))
		}),
		define("grad(xs..., layer)", "the layer's output, and the gradient of its sum with respect to the first input", func(c call) value {
			in := c.wires()
			if len(in) == 0 {
				c.refuse(c.args[0], "at least one tensor")
			}
			c.copies *= 6 // about what a reverse pass adds
			y, gradient := rdc.Grad(func(x tensor) tensor { return c.single(c.feed(c.layer(), append([]tensor{x}, in[1:]...))) }, in[0])
			return list{y, gradient}
		}),
		unary("stop_gradient", "`x`, but no gradient flows back through it", rdc.StopGradient),
	}
}

// adding makes add need two terms, as if it had two plain parameters.
func (f *function) adding() *function {
	f.parameters[1].optional = false
	return f.folding("+")
}

func (c call) single(out []tensor) tensor {
	return as[tensor](c.place, argument{bundle(out), c.at, c.function.name + ": the layer's output"}, "one tensor")
}
