package finfun

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A Quotient is a function onto a set of classes, with a member chosen from each.
// Classes are numbered in the order of their first members.
type Quotient struct {
	Function
	section Function
}

func quotient(classes array.Classes, err error) Quotient {
	return Quotient{
		result(classes.Of, len(classes.First), err),
		result(classes.First, len(classes.Of), err),
	}
}

// Coequalizer returns the finest quotient q with f ; q = g ; q.
func Coequalizer(f, g Function) Quotient {
	if err := cmp.Or(f.err, g.err); err != nil {
		return quotient(array.Classes{}, err)
	}
	if f.target != g.target {
		return quotient(array.Classes{}, fmt.Errorf("no coequalizer of functions into %d and into %d", f.target, g.target))
	}
	return quotient(array.Components(f.Table(), g.Table(), f.target))
}

// Distinct returns the quotient that identifies i with j when head and every
// one of the tails agree on them.
func Distinct(head Function, tails ...Segmented) Quotient {
	columns, err := lists(tails)
	err = cmp.Or(head.err, err)
	if err != nil {
		return quotient(array.Classes{}, err)
	}
	return quotient(array.Distinct(head.Table(), columns...))
}

// Section sends each class to its first member.
func (q Quotient) Section() Function { return q.section }

// Universal returns the one function u with q ; u = f. If f tells two members
// of a class apart there is none, and the error is a *[ConflictError].
func (q Quotient) Universal(f Function) Function {
	// Anyone can set the embedded function, and so part it from its section.
	if q.Source() != q.section.Target() || q.Target() != q.section.Source() {
		return result(nil, 0, errors.New("the quotient was not made by Coequalizer or Distinct"))
	}
	// u takes its value from each class's first member; the others must agree.
	u := q.section.Then(f)
	if u.err != nil {
		return u
	}
	classOf := q.Table()
	ofClass := u.Table()
	ofMember := f.Table()
	err := bulk.Try(len(classOf), func(low, high int) error {
		for member := low; member < high; member++ {
			class := classOf[member]
			if ofClass[class] != ofMember[member] {
				return &ConflictError{q.section.Table()[class], int32(member)}
			}
		}
		return nil
	})
	if err != nil {
		return Function{err: err}
	}
	return u
}

// A ConflictError names two members of one class on which a function differs.
type ConflictError struct{ First, Second int32 }

func (e *ConflictError) Error() string {
	return fmt.Sprintf("%d and %d are identified but have different values", e.First, e.Second)
}
