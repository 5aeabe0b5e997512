package ops

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

func init() {
	define("Resize", resize)
	define("Upsample", upsample)
}

// maxResized bounds the new length of an axis, since each position has an index of its own.
const maxResized = 1 << 20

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
	samples := make([]*sampling, x.Rank())
	for i, axis := range axes {
		axis = n.axis(axis, x.Rank())
		length := float64(x.Dim(axis))
		if scales != nil {
			samples[axis] = n.sample(method, x.Dim(axis), scaled(length, scales[i]), scales[i])
		} else {
			samples[axis] = n.sample(method, x.Dim(axis), float64(sizes[i]), float64(sizes[i])/length)
		}
	}
	return n.resample(x, samples)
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
	samples := make([]*sampling, x.Rank())
	for axis, scale := range scales {
		// The standard did not yet say which way to round, and runtimes agree only when they enlarge.
		n.require(scale >= 1 || method.linear, "a scale below 1 is not supported before opset 11")
		samples[axis] = n.sample(method, x.Dim(axis), scaled(float64(x.Dim(axis)), scale), scale)
	}
	return n.resample(x, samples)
}

// scaled multiplies in float32, the scale's own type. There 10 × 0.7 is 7, as its writer meant.
func scaled(length, scale float64) float64 {
	return math.Floor(float64(float32(length * scale)))
}

type interpolation struct {
	linear              bool
	rounding, transform string
}

// A sampling says where each new position of an axis reads the old ones.
type sampling struct {
	lower, upper []int
	weights      []float64 // of the upper ones, or nil for the nearest position
}

// sample returns nil for an axis that stays as it is.
func (n *Node) sample(method interpolation, length int, size, scale float64) *sampling {
	if scale == 1 {
		return nil
	}
	n.require(size >= 1 && size <= maxResized && length > 0, "it cannot resize %d elements to %v", length, size)
	// Runtimes disagree on whether the corners are those before or after rounding the size.
	isWhole := math.Abs(scale*float64(length)-size) < 1e-4
	n.require(method.transform != "align_corners" || isWhole, "align_corners needs a scale that gives a whole size")
	s := new(sampling)
	for i := range int(size) {
		at := sourcePosition(method.transform, float64(i), float64(length), size, scale)
		at = min(max(at, 0), float64(length-1))
		if method.linear {
			s.weights = append(s.weights, at-math.Floor(at))
		} else {
			at = nearest(method.rounding, at)
		}
		s.lower = append(s.lower, int(at))
		s.upper = append(s.upper, int(math.Ceil(at)))
	}
	return s
}

// repeats returns how often each of so many positions is repeated, or 0 if the sampling does more than that.
func (s *sampling) repeats(length int) int {
	if s == nil {
		return 1
	}
	if s.weights != nil || len(s.lower)%length != 0 {
		return 0
	}
	times := len(s.lower) / length
	for i, source := range s.lower {
		if source != i/times {
			return 0
		}
	}
	return times
}

// resample has a sampling, or nil, for each axis.
func (n *Node) resample(x value, samples []*sampling) value {
	repeats := make([]int, x.Rank())
	for axis, s := range samples {
		repeats[axis] = s.repeats(x.Dim(axis))
	}
	if !slices.Contains(repeats, 0) {
		return repeated(x, repeats)
	}
	for axis, s := range samples {
		if s == nil {
			continue
		}
		lower := rdc.Gather(x, n.constInts(s.lower, len(s.lower)), axis)
		if s.weights == nil {
			x = lower
			continue
		}
		n.require(x.DType().IsFloat(), "linear interpolation of %v is not supported", x)
		upper := rdc.Gather(x, n.constInts(s.upper, len(s.upper)), axis)
		weights := n.Builder.ConstArray(rdc.Array{Type: x.DType().Of(len(s.weights)), Floats: s.weights})
		weights = alongFrom(weights, x, axis)
		x = rdc.Add(rdc.Mul(lower, rdc.Sub(1, weights)), rdc.Mul(upper, weights))
	}
	return x
}

// repeated repeats each position so many times along each axis. As a broadcast, that needs no indices and no copy.
func repeated(x value, repeats []int) value {
	var once, spread, merged []int
	for axis, length := range x.Shape() {
		once, spread = append(once, length), append(spread, length)
		if repeats[axis] > 1 {
			once, spread = append(once, 1), append(spread, repeats[axis])
		}
		merged = append(merged, length*repeats[axis])
	}
	return rdc.Reshape(rdc.Broadcast(rdc.Reshape(x, once...), spread...), merged...)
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
