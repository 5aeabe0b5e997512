package interp

import (
	"math"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// as returns an argument that must be a T, which the message calls wanted.
func as[T any](p place, a argument, wanted string) T {
	v, ok := a.value.(T)
	if !ok {
		p.refuse(a, wanted)
	}
	return v
}

func (p place) refuse(a argument, wanted string) {
	p.failf(a.at, "%s must be %s, not %s", a.name, wanted, describe(a.value))
}

// each converts every item of a list, or else the one value.
func each[T any](p place, a argument, convert func(argument) T) []T {
	if is[none](a.value) {
		return nil
	}
	values := items(a.value)
	p.spend(a.at, len(values))
	converted := make([]T, len(values))
	for i, v := range values {
		converted[i] = convert(argument{v, a.at, a.name})
	}
	return converted
}

func (p place) toTensor(a argument) tensor  { return as[tensor](p, a, "a tensor") }
func (p place) toLayer(a argument) *layer   { return as[*layer](p, a, "a layer") }
func (p place) toWires(a argument) []tensor { return each(p, a, p.toTensor) }

func (p place) toBool(a argument) bool {
	if is[tensor](a.value) {
		p.failf(a.at, "%s must be known before the model runs, but it is %v: use select to choose by a tensor", a.name, a.value)
	}
	return as[bool](p, a, "true or false")
}

// toInt returns an integer small enough that sums and products of two cannot overflow.
func (p place) toInt(a argument) int {
	if x, ok := a.value.(float64); ok && x == math.Trunc(x) {
		p.failf(a.at, "%s must be an integer, not %s: // and round give integers", a.name, describe(x))
	}
	n := as[int](p, a, "an integer")
	if n < -math.MaxInt32 || n > math.MaxInt32 {
		p.refuse(a, "within ±2147483647")
	}
	return n
}

func (p place) toFloat(a argument) float64 {
	x, ok := asNumber(a.value)
	if !ok {
		p.refuse(a, "a number")
	}
	return x
}

// toAxes returns integers of which there is at most one for each axis.
func (p place) toAxes(a argument) []int {
	p.checkRank(a.at, len(items(a.value)))
	return each(p, a, p.toInt)
}

func (p place) toDType(a argument) rdc.DType {
	e, _ := a.value.(element)
	if e == anyFloat {
		return p.float
	}
	dtype, ok := dtypes[e]
	if !ok {
		p.refuse(a, "an element type such as f32")
	}
	return dtype
}

func (p place) toType(a argument) rdc.Type { return as[rdc.Type](p, a, "a type such as f32[3, 4]") }

// toInitializer returns what fills a weight of so many elements.
func (p place) toInitializer(a argument, elements float64) models.Initializer {
	if x, ok := asNumber(a.value); ok {
		return models.Constant(x)
	}
	start := as[initializer](p, a, "an initialiser such as he_normal, or a number")
	if start.cubic {
		p.spend(a.at, int(min(elements*math.Sqrt(elements)/orthogonalPerStep, MaxSteps+1)))
	}
	return start.fill
}

// toOperands turns numbers into tensors of the element type of the first tensor among them.
func (p place) toOperands(args ...argument) []tensor {
	dtype := p.float
	for _, a := range args {
		if x, ok := a.value.(tensor); ok {
			dtype = x.DType()
			break
		}
	}
	operands := make([]tensor, len(args))
	for i, a := range args {
		if x, ok := asNumber(a.value); ok {
			operands[i] = p.builder.Full(dtype.Of(), x)
		} else if truth, ok := a.value.(bool); ok {
			operands[i] = p.builder.Full(rdc.Bool.Of(), oneIf(truth))
		} else {
			operands[i] = as[tensor](p, a, "a tensor or a number")
		}
	}
	return operands
}

func oneIf(truth bool) float64 {
	if truth {
		return 1
	}
	return 0
}
