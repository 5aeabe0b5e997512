package models

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/rdc"
)

// An Option changes a layer's default. Each layer's comment lists those it
// takes, and any other is an error.
type Option struct {
	name string
	set  func(*settings)
}

type settings struct {
	noBias, causal, backward bool
	lastState                bool
	initial                  Initializer
	window                   rdc.Window
	outputPadding            []int
	groups                   int
	epsilon, momentum        float64
}

// NoBias leaves out the bias.
func NoBias() Option { return Option{"bias", func(o *settings) { o.noBias = true }} }

// Init chooses how the weights start. Biases then start at zero.
func Init(initial Initializer) Option {
	return Option{"init", func(o *settings) { o.initial = initial }}
}

// Size gives a window a length for each spatial axis.
func Size(lengths ...int) Option {
	return listOption("size", lengths, func(o *settings) *[]int { return &o.window.Size })
}

// Stride sets the distance between windows: one number, or one for each spatial axis.
func Stride(steps ...int) Option {
	return listOption("stride", steps, func(o *settings) *[]int { return &o.window.Stride })
}

// Padding pads both ends of the spatial axes: one number, or one for each.
func Padding(lengths ...int) Option {
	return listOption("padding", lengths, func(o *settings) *[]int { return &o.window.Padding })
}

// Dilation sets the distance between a window's elements: one number, or one
// for each spatial axis.
func Dilation(steps ...int) Option {
	return listOption("dilation", steps, func(o *settings) *[]int { return &o.window.Dilation })
}

// OutputPadding lengthens the result of a transposed convolution: one number,
// or one for each spatial axis.
func OutputPadding(lengths ...int) Option {
	return listOption("output padding", lengths, func(o *settings) *[]int { return &o.outputPadding })
}

func listOption(name string, list []int, field func(*settings) *[]int) Option {
	list = slices.Clone(list)
	return Option{name, func(o *settings) { *field(o) = list }}
}

// Groups divides a convolution's channels into groups that do not mix.
func Groups(n int) Option { return Option{"groups", func(o *settings) { o.groups = n }} }

// Epsilon sets what a norm adds to the variance. The default is 1e-5.
func Epsilon(x float64) Option { return Option{"epsilon", func(o *settings) { o.epsilon = x }} }

// Momentum sets the share of a batch in the running statistics. The default is 0.1.
func Momentum(x float64) Option { return Option{"momentum", func(o *settings) { o.momentum = x }} }

// Causal keeps each position from attending to later ones.
func Causal() Option { return Option{"causal", func(o *settings) { o.causal = true }} }

// Backward makes a recurrent layer read from the last position to the first.
func Backward() Option { return Option{"backward", func(o *settings) { o.backward = true }} }

// LastState makes a recurrent layer return its last state, after its outputs.
func LastState() Option { return Option{"last state", func(o *settings) { o.lastState = true }} }

// configure applies the options, of which the layer accepts those named.
func configure(layer string, options []Option, accepted ...string) (settings, error) {
	o := settings{groups: 1, epsilon: 1e-5, momentum: 0.1}
	for _, option := range options {
		if !slices.Contains(accepted, option.name) {
			return o, fmt.Errorf("%s has no option %q: it has %s", layer, option.name, strings.Join(accepted, ", "))
		}
		option.set(&o)
	}
	return o, nil
}

// configured makes a layer of one input that takes options.
func configured(name string, options []Option, accepted []string, build func(s *Scope, x rdc.Value, o settings) rdc.Value) Layer {
	o, err := configure(name, options, accepted...)
	if err != nil {
		return failing(err)
	}
	return Func(func(s *Scope, x rdc.Value) rdc.Value { return build(s, x, o) })
}

// weight declares a parameter that starts as usual, unless an option says otherwise.
func (o settings) weight(s *Scope, name string, usual Initializer, shape ...int) rdc.Value {
	if o.initial != nil {
		usual = o.initial
	}
	return s.Param(name, usual, shape...)
}

// addBias adds a parameter along one axis of x, unless an option says not to.
func (o settings) addBias(s *Scope, name string, usual Initializer, x rdc.Value, axis int) rdc.Value {
	if o.noBias || !x.Valid() {
		return x
	}
	if o.initial != nil {
		usual = Constant(0)
	}
	return rdc.Add(x, along(s.Param(name, usual, x.Dim(axis)), x, axis))
}

// along shapes a vector so that it broadcasts along one axis of x.
func along(vector, x rdc.Value, axis int) rdc.Value {
	for a := (axis + x.Rank()) % max(x.Rank(), 1); a < x.Rank()-1; a++ {
		vector = rdc.Unsqueeze(vector, -1)
	}
	return vector
}
