package models

import (
	"cmp"
	"fmt"
	"math"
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
