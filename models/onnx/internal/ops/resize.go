package ops

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
)

func init() {
	define("Resize", resize)
	define("Upsample", upsample)
}

// maxResized bounds the new length of an axis, since each position has an index of its own.
const maxResized = 1 << 20

// resize interpolates along one axis after another.
func resize(n *Node) value {
	if n.Opset < 11 {
		return upsample(n)
	}
	method := interpolation{
		linear:    n.choice("mode", "nearest", "linear") == "linear",
		rounding:  n.choice("nearest_mode", "round_prefer_floor", "round_prefer_ceil", "floor", "ceil"),
		transform: n.choice("coordinate_transformation_mode", "half_pixel", "pytorch_half_pixel", "align_corners", "asymmetric"),
	}
	n.ignore("cubic_coeff_a", "extrapolation_value") // these concern modes that are refused
	n.require(!n.flag("antialias", 0) && !n.flag("exclude_outside", 0), "antialias and exclude_outside are not supported")
	n.choice("keep_aspect_ratio_policy", "stretch")
	x, axes, sizes := n.in(0), n.ints("axes"), n.staticInts(3)
	if axes == nil {
		axes = span(0, x.Rank())
	}
	var scales []float64
	if len(sizes) == 0 {
		scales = n.static(2).Floats
	}
	n.require(len(sizes)+len(scales) == len(axes), "it needs a size or a scale for each of %d axes", len(axes))
	for i, axis := range axes {
		length := float64(x.Dim(n.axis(axis, x.Rank())))
		if scales != nil {
			x = n.resizeAxis(x, method, axis, scaled(length, scales[i]), scales[i])
		} else {
			x = n.resizeAxis(x, method, axis, float64(sizes[i]), float64(sizes[i])/length)
		}
	}
	return x
}

// upsample is what Resize was before opset 11.
func upsample(n *Node) value {
	x, method := n.in(0), interpolation{n.choice("mode", "nearest", "linear") == "linear", "floor", "asymmetric"}
	var scales []float64
	if n.Opset >= 9 {
		scales = n.static(1).Floats
	} else if a := n.attribute("scales"); a != nil {
		for _, scale := range a.Floats {
			scales = append(scales, float64(scale))
		}
	}
	n.require(len(scales) == x.Rank(), "it needs a scale for each of %d axes", x.Rank())
	for axis, scale := range scales {
		// The standard did not yet say which way to round, and runtimes agree only when they enlarge.
		n.require(scale >= 1 || method.linear, "a scale below 1 is not supported before opset 11")
		x = n.resizeAxis(x, method, axis, scaled(float64(x.Dim(axis)), scale), scale)
	}
	return x
}

// scaled multiplies in float32, the scale's own type. There 10 × 0.7 is 7, as its writer meant.
func scaled(length, scale float64) float64 {
	return math.Floor(float64(float32(length * scale)))
}

type interpolation struct {
	linear              bool
	rounding, transform string
}

func (n *Node) resizeAxis(x value, method interpolation, axis int, size, scale float64) value {
	length, linear, transform := x.Dim(axis), method.linear, method.transform
	if scale == 1 {
		return x
	}
	n.require(size >= 1 && size <= maxResized && length > 0, "it cannot resize %d elements to %v", length, size)
	n.require(!linear || x.DType().IsFloat(), "linear interpolation of %v is not supported", x)
	// Runtimes disagree on whether the corners are those before or after rounding the size.
	n.require(transform != "align_corners" || math.Abs(scale*float64(length)-size) < 1e-4, "align_corners needs a scale that gives a whole size")
	lower, upper, weights := make([]int, int(size)), make([]int, int(size)), rdc.NewArray(rdc.F64.Of(int(size)))
	for i := range lower {
		at := min(max(sourcePosition(transform, float64(i), float64(length), size, scale), 0), float64(length-1))
		if !linear {
			at = nearest(method.rounding, at)
		}
		lower[i], upper[i], weights.Floats[i] = int(at), int(math.Ceil(at)), at-math.Floor(at)
	}
	y := rdc.Gather(x, n.constInts(lower, len(lower)), axis)
	if !linear {
		return y
	}
	weight := alongFrom(rdc.Cast(n.Builder.ConstArray(weights), x.DType()), x, n.axis(axis, x.Rank()))
	return rdc.Add(rdc.Mul(y, rdc.Sub(1, weight)), rdc.Mul(rdc.Gather(x, n.constInts(upper, len(upper)), axis), weight))
}

func sourcePosition(transform string, i, length, size, scale float64) float64 {
	switch {
	case transform == "asymmetric":
		return i / scale
	case size == 1 && transform != "half_pixel":
		return 0
	case transform == "align_corners":
		return i * (length - 1) / (size - 1)
	}
	return float64(float32((i+0.5)/scale)) - 0.5 // the scale has no more digits than that
}

func nearest(rounding string, at float64) float64 {
	at = float64(float32(at)) // a division's last bit must not break a tie
	switch rounding {
	case "floor":
		return math.Floor(at)
	case "ceil":
		return math.Ceil(at)
	case "round_prefer_ceil":
		return math.Floor(at + 0.5)
	}
	return math.Ceil(at - 0.5)
}
