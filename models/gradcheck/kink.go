package gradcheck

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

const (
	// nudge takes a unit well clear of the rounding around its kink.
	nudge = 0x1p-12
	// In a large network some other unit may then land on its own, so there are
	// several attempts, each a little further out.
	attempts = 5
)

// settleKinks reports whether the point is on a kink that matters, and if so
// lets the findings on both sides of it have the last word. Agreement exactly
// on a kink is not enough: there a wrong rule may give a right zero.
func (p *point) settleKinks(findings []*finding) (bool, error) {
	near, exactly, err := p.touchesKink()
	if err != nil || !near {
		return false, err
	}
	var open []int
	for _, f := range findings {
		finite := !slices.ContainsFunc(p.compiled[f.input], func(g float64) bool { return !isFinite(g) })
		if finite && (exactly || !f.agrees()) {
			open = append(open, f.input)
		}
	}
	if len(open) == 0 {
		return false, nil
	}
	above, err := p.examineSide(open, +1)
	if err != nil {
		return false, err
	}
	below, err := p.examineSide(open, -1)
	if err != nil {
		return false, err
	}
	for _, f := range findings {
		f.reconsider(above[f.input], below[f.input])
	}
	return true, nil
}

// reconsider weighs the findings beside a kink; nil is for a side without one.
func (f *finding) reconsider(sides ...*finding) {
	sides = slices.DeleteFunc(sides, func(side *finding) bool { return side == nil })
	if wrong := slices.IndexFunc(sides, func(side *finding) bool { return !side.agrees() }); wrong >= 0 {
		*f = *sides[wrong]
	} else if len(sides) > 0 && !f.agrees() {
		*f = *sides[0]
		f.excused = true
	}
}

// touchesKink reports whether errors the size of rounding can change a
// decision, and whether one that they change was an exact tie.
func (p *point) touchesKink() (near, exactly bool, err error) {
	if len(p.smooth.pins) == 0 {
		return false, false, nil
	}
	// The same errors with both signs push each decision both ways.
	for trial := range 4 {
		size := safety * float64(1-trial%2*2)
		r := rounding{p.random(forRounding, 2+trial/2), size * singleEpsilon, size * doubleEpsilon}
		inputs := r.arrays(p.inputs)
		for _, input := range p.Inputs {
			inputs[input] = r.everyElement(p.inputs[input])
		}
		_, err := p.smooth.runDisturbed(inputs, r.result, func(was pin, now rdc.Array) {
			for i, tied := range was.tied {
				if was.differs(now, i) {
					near, exactly = true, exactly || tied
				}
			}
		})
		if err != nil {
			return false, false, err
		}
	}
	return near, exactly, nil
}

// examineSide examines inputs on one side of the point. It returns no findings
// if the function is not defined there.
func (p *point) examineSide(inputs []int, side float64) (map[int]*finding, error) {
	findings := map[int]*finding{}
	for attempt := 0; attempt < attempts && len(inputs) > 0; attempt++ {
		nearby, err := p.nearby(side * nudge * (1 + float64(attempt)/4))
		if err != nil || nearby == nil {
			return findings, err
		}
		var wrong []int
		for _, f := range nearby.examine(inputs) {
			if findings[f.input] = f; !f.agrees() {
				wrong = append(wrong, f.input)
			}
		}
		if inputs = wrong; len(wrong) > 0 {
			if near, _, err := nearby.touchesKink(); err != nil || !near {
				return findings, err
			}
		}
	}
	return findings, nil
}

// nearby returns a point at which the function is finite, or nil. If a plain
// move leaves the function's domain, it tries one that keeps every sign.
func (p *point) nearby(distance float64) (*point, error) {
	for _, scale := range []func(float64) float64{scaleOf, math.Abs} {
		inputs := p.moved(distance, scale)
		// An error here is an index that the move took out of range.
		if smooth, err := pieceAt(p.function, inputs); err == nil && isFinite(smooth.outputs[0].Floats[0]) {
			return p.at(inputs)
		}
	}
	return nil, nil
}

// moved shifts the checked inputs along a direction that only the seed decides.
func (p *point) moved(distance float64, scale func(float64) float64) []rdc.Array {
	inputs := slices.Clone(p.inputs)
	for _, input := range p.Inputs {
		a := &inputs[input]
		moved := randomWeights(p.random(forNudges, input), len(a.Floats))
		for i, x := range a.Floats {
			if moved[i] = x + distance*moved[i]*scale(x); !isFinite(x) {
				moved[i] = x
			} else if a.Type.DType == rdc.F32 {
				moved[i] = float64(float32(moved[i]))
			}
		}
		a.Floats = moved
	}
	return inputs
}
