package interp

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

func control() []*function {
	return []*function{
		define("scan(xs..., layer, carries=1, shared=0, axis=0, reverse=false)",
			"the last carries, and the layer's further outputs for each position of the axis, stacked along it", call.scan),
		define("while(xs..., condition, layer, bound=none, shared=0)",
			"the inputs, replaced by the layer's outputs for as long as the condition's output is true", call.while),
		define("cond(xs..., then, otherwise)",
			"one layer or the other on the inputs after the first, which is the bool that chooses", call.cond),
		define("vmap(xs..., layer, shared=0)",
			"the layer's outputs for each position of the first axis, without a loop", call.vmap),
	}
}

// ownAndShared parts the inputs from the last few, which the layer gets whole and unchanged.
func (c call) ownAndShared() (own, shared []tensor) {
	in := c.wires()
	count := c.int("shared")
	if count < 0 || count >= len(in) {
		c.refuse(c.arg("shared"), fmt.Sprintf("at least 0 and less than the number of inputs, which is %d", len(in)))
	}
	return slices.Clip(in[:len(in)-count]), in[len(in)-count:]
}

func (c call) scan() value {
	c.copies *= 2
	own, shared := c.ownAndShared()
	carries, axis := c.int("carries"), c.int("axis")
	if carries < 0 || carries >= len(own) {
		c.refuse(c.arg("carries"), fmt.Sprintf("from 0 to %d, which leaves an input to scan", len(own)-1))
	}
	var scanned []tensor
	for _, x := range own[carries:] {
		scanned = append(scanned, rdc.MoveAxis(x, axis, 0))
	}
	loop := rdc.Scan
	if c.flag("reverse") {
		loop = rdc.ScanReverse
	}
	results, stacked := loop(own[:carries], scanned, func(carry, x []tensor) (next, y []tensor) {
		out := c.feed(c.layer(), slices.Concat(carry, x, shared))
		if len(out) < carries {
			c.failf(c.at, "scan: the layer returns %s, but must return the %d carried first", plural(len(out), "tensor"), carries)
		}
		return out[:carries], out[carries:]
	})
	c.check(c.at)
	for _, y := range stacked {
		results = append(results, rdc.MoveAxis(y, 0, axis))
	}
	return bundle(results)
}

func (c call) while() value {
	c.copies *= 2
	own, shared := c.ownAndShared()
	bound := rdc.Unbounded
	if c.has("bound") {
		bound = c.int("bound")
		if bound < 0 {
			c.refuse(c.arg("bound"), "at least 0")
		}
	}
	condition := func(carry []tensor) tensor { return c.single(c.part("condition", slices.Concat(carry, shared))) }
	body := func(carry []tensor) []tensor { return c.part("layer", slices.Concat(carry, shared)) }
	return bundle(rdc.While(own, bound, condition, body))
}

func (c call) cond() value {
	c.copies *= 2
	in := c.wires()
	if len(in) < 2 {
		c.refuse(c.args[0], "a bool and at least one further tensor")
	}
	branch := func(name string) func() []tensor {
		return func() []tensor { return c.part(name, in[1:]) }
	}
	return bundle(rdc.Cond(in[0], branch("then"), branch("otherwise")))
}

func (c call) vmap() value {
	c.copies *= 2
	own, shared := c.ownAndShared()
	return bundle(rdc.Vmap(func(x []tensor) []tensor { return c.feed(c.layer(), slices.Concat(x, shared)) }, own...))
}

// part runs one of a built-in's several layers, whose weights go under the parameter's name.
func (c call) part(parameter string, in []tensor) []tensor {
	return c.named(c.at, parameter).feed(c.toLayer(c.arg(parameter)), in)
}
