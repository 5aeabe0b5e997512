package models

import (
	"cmp"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/rdc"
)

// check fails with the first of the errors, if any, and reports whether all is well.
func (s *Scope) check(subject string, errs ...error) bool {
	if err := cmp.Or(errs...); err != nil {
		s.Fail(fmt.Errorf("%s: %w", subject, err))
	}
	return s.builder.Err() == nil
}

// unless is an error with the given message, unless the condition holds.
func unless(condition bool, format string, args ...any) error {
	if condition {
		return nil
	}
	return fmt.Errorf(format, args...)
}

func atLeastOne(name string, n int) error {
	return unless(n >= 1, "%s must be at least 1, not %d", name, n)
}

func positive(name string, x float64) error {
	return unless(x > 0 && !math.IsInf(x, 1), "%s must be a positive number, not %v", name, x)
}

func notNegative(name string, x float64) error {
	return unless(x >= 0 && !math.IsInf(x, 1), "%s must be 0 or a positive number, not %v", name, x)
}

func fraction(name string, x float64) error {
	return unless(x >= 0 && x < 1, "%s must be at least 0 and less than 1, not %v", name, x)
}

func isFloat(x rdc.Value) error {
	return unless(x.DType().IsFloat(), "it takes floats, not %v: cast or embed them first", x)
}

func hasFeatures(x rdc.Value) error {
	return cmp.Or(unless(x.Rank() >= 2, "%v has no axis of features after the batch: flatten it first", x), isFloat(x))
}

func isSequence(x rdc.Value) error {
	return cmp.Or(unless(x.Rank() == 3 && x.Dim(1) > 0, "it takes [batch, positions, features], not %v", x), isFloat(x))
}

func isImage(x rdc.Value) error {
	return cmp.Or(unless(x.Rank() >= 3 && x.Rank() <= 5, "it takes [batch, channels] and 1 to 3 spatial axes, not %v", x), isFloat(x))
}
