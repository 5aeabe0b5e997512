package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
)

// MaxParameters bounds a block's, so that searching them takes constant time.
const MaxParameters = 64

// function is a block or a built-in.
type function struct {
	name       string
	parameters []parameter
	immediate  bool // it runs even when it is given no tensor

	block *syntax.Statement

	signature, summary string
	run                func(call) value
	fold               func(p place, at syntax.Pos, args []value) value // on numbers alone, or nil if it cannot
	inputs             int                                              // how many wires it takes beside "&", where the parameters do not say
}

type parameter struct {
	name     string
	optional bool
	fallback value // a built-in's default
	many     bool  // the first parameter takes every tensor, and a later one the remaining arguments
}

func (f *function) position(name string) int {
	return slices.IndexFunc(f.parameters, func(p parameter) bool { return p.name == name })
}

func (f *function) names() []string {
	names := make([]string, len(f.parameters))
	for i, p := range f.parameters {
		names[i] = p.name
	}
	return names
}

func (f *function) String() string {
	if f.block == nil {
		return f.signature
	}
	return f.name + "(" + strings.Join(f.names(), ", ") + ")"
}

func (f *function) lacks(keyword string) string {
	if hint := suggest(keyword, f.names()); hint != "" {
		return fmt.Sprintf("%s has no parameter %s%s", f.name, keyword, hint)
	}
	return fmt.Sprintf("%v has no parameter %s", f, keyword)
}

// bind returns an argument for each parameter. One left to a block's default has a nil value.
func (p place) bind(f *function, at syntax.Pos, args []argument) []argument {
	bound := make([]argument, len(f.parameters))
	for i, parameter := range f.parameters {
		bound[i] = argument{nil, at, f.name + ": " + parameter.name}
	}
	p.spend(at, len(bound))
	gathers := len(bound) > 0 && f.parameters[0].many
	next := 0
	if gathers {
		next++
	}
	for _, a := range args {
		i := next
		switch {
		case a.name != "":
			if i = f.position(a.name); i < 0 {
				p.failf(a.at, "%s", f.lacks(a.name))
			}
		case gathers && (hasTensor(a.value) || len(bound) == 1):
			i = 0
		case next == len(bound):
			p.failf(a.at, "too many arguments for %v, which is given %s", f, describe(valuesOf(args)))
		case !f.parameters[next].many:
			next++
		}
		if bound[i].value != nil && (a.name != "" || !f.parameters[i].many) {
			p.failf(a.at, "%v is given %s twice", f, f.parameters[i].name)
		}
		if f.parameters[i].many {
			sofar, _ := bound[i].value.(list)
			p.spend(a.at, len(items(a.value)))
			a.value = append(sofar, items(a.value)...)
		}
		bound[i].value, bound[i].at = a.value, a.at
	}
	for i, parameter := range f.parameters {
		if bound[i].value == nil && !parameter.optional {
			p.failf(at, "%v needs %s, but is given only %s", f, parameter.name, describe(valuesOf(args)))
		} else if bound[i].value == nil {
			bound[i].value = parameter.fallback
		}
	}
	return bound
}

func valuesOf(args []argument) list {
	values := make(list, len(args))
	for i, a := range args {
		values[i] = a.value
	}
	return values
}

// invoke runs a function.
func (p place) invoke(f *function, at syntax.Pos, args []argument) value {
	bound := p.bind(f, at, args)
	if f.block != nil {
		return p.runBlock(f, at, bound)
	}
	if slices.ContainsFunc(bound, func(a argument) bool { return hasTensor(a.value) }) {
		p.operate(at, 1)
	}
	result := f.run(call{p, f, at, bound})
	p.check(at)
	for _, v := range items(result) {
		if x, ok := v.(tensor); ok {
			p.checkRank(at, x.Rank())
		}
	}
	return result
}

// call is a use of a built-in. Its methods convert the argument of a given name.
type call struct {
	place
	function *function
	at       syntax.Pos
	args     []argument
}

func (c call) arg(name string) argument { return c.args[c.function.position(name)] }
func (c call) has(name string) bool {
	return c.function.position(name) >= 0 && !is[none](c.arg(name).value)
}
func (c call) x() tensor                  { return c.toTensor(c.args[0]) }
func (c call) wires() []tensor            { return c.toWires(c.args[0]) }
func (c call) tensor(name string) tensor  { return c.toTensor(c.arg(name)) }
func (c call) int(name string) int        { return c.toInt(c.arg(name)) }
func (c call) axes(name string) []int     { return c.toAxes(c.arg(name)) }
func (c call) number(name string) float64 { return c.toFloat(c.arg(name)) }
func (c call) flag(name string) bool      { return c.toBool(c.arg(name)) }
func (c call) layer() *layer              { return c.toLayer(c.arg("layer")) }

// count returns an integer that says how many things to make, and pays for them.
func (c call) count(name string) int {
	n := c.int(name)
	if n < 0 {
		c.refuse(c.arg(name), "at least 0")
	}
	c.operate(c.at, n)
	return n
}
