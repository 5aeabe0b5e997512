package models

import (
	"cmp"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/rdc"
)

// A Schedule gives the factor for the learning rate, from the number of steps
// already taken. Both are F64 scalars. Nil is a constant 1.
type Schedule func(taken rdc.Value) rdc.Value

const defaultRate = 0.001

// rate is the learning rate of a step that counts from 1.
func (f Schedule) rate(s *Scope, optimizer string, base float64, step rdc.Value) rdc.Value {
	s.check(optimizer, positive("the learning rate", cmp.Or(base, defaultRate)))
	scheduled := rdc.Mul(setting(base, defaultRate), f.at(rdc.Sub(step, 1)))
	return rdc.Mul(scheduled, s.RateFactor())
}

func (f Schedule) at(taken rdc.Value) rdc.Value {
	if f == nil {
		return taken.Builder().Full(rdc.F64.Of(), 1)
	}
	factor := f(taken)
	if !factor.Valid() || !factor.DType().IsFloat() || factor.Rank() != 0 {
		return taken.Builder().Fail(fmt.Errorf("the schedule gives %v, not a float scalar", factor))
	}
	return rdc.Cast(factor, rdc.F64)
}

func checkedSchedule(err error, f Schedule) Schedule {
	if err != nil {
		return func(taken rdc.Value) rdc.Value { return taken.Builder().Fail(err) }
	}
	return f
}

// WarmUp raises the rate evenly, from 1/steps of it to all of it, and then
// starts another schedule, which may be nil.
func WarmUp(steps int, then Schedule) Schedule {
	return checkedSchedule(atLeastOne("the steps of a warm-up", steps), func(taken rdc.Value) rdc.Value {
		return rdc.Select(rdc.Less(taken, steps), rdc.Div(rdc.Add(taken, 1), steps), then.at(rdc.Sub(taken, steps)))
	})
}

// Cosine lowers the rate along half a cosine wave to a final fraction of it,
// where it stays.
func Cosine(steps int, final float64) Schedule {
	err := cmp.Or(atLeastOne("the steps of a cosine schedule", steps), fraction("the final fraction of a cosine schedule", final))
	return checkedSchedule(err, func(taken rdc.Value) rdc.Value {
		wave := rdc.Cos(rdc.Mul(rdc.Minimum(taken, steps), math.Pi/float64(steps)))
		return rdc.Add(final, rdc.Mul(rdc.Add(wave, 1), (1-final)/2))
	})
}

// StepDecay multiplies the rate by a factor after every so many steps.
func StepDecay(every int, factor float64) Schedule {
	err := cmp.Or(atLeastOne("the steps between decays", every), positive("the factor of decay", factor))
	return checkedSchedule(err, func(taken rdc.Value) rdc.Value { return rdc.Pow(factor, rdc.Floor(rdc.Div(taken, every))) })
}
