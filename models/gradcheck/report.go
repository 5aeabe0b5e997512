package gradcheck

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Report is the outcome of a check.
type Report struct {
	// OK is true if no input has a [Fault] and not all are [Inconclusive].
	OK bool `json:"ok"`
	// OnKink is true if the point lies on a kink, or within rounding of one, and
	// the check went on to both sides of it.
	OnKink bool `json:"on_kink"`
	// Undefined is true if the function itself is NaN or infinite at the point.
	// Every input is then [Inconclusive].
	Undefined bool          `json:"undefined,omitempty"`
	Inputs    []InputReport `json:"inputs"`
	// Worst is the worst element of all, or nil if no input has any.
	Worst *Element `json:"worst,omitempty"`
}

// Verdict is what the check makes of one input's gradient.
type Verdict string

// The verdicts.
const (
	Agrees       Verdict = "ok"
	Kink         Verdict = "kink" // it differs at the point, but agrees on both sides
	Fault        Verdict = "fault"
	Inconclusive Verdict = "inconclusive" // the input is empty, rounding swamps its gradient, or the function is undefined
)

// InputReport is the outcome for one input.
type InputReport struct {
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	Size    int     `json:"size"`
	// Elements were compared one by one, and Directions for all elements at once.
	Elements   int      `json:"elements"`
	Directions int      `json:"directions"`
	Worst      *Element `json:"worst,omitempty"`
}

// Element is one element of a gradient, found both ways. Where the point is on
// a kink, the values may be those beside it.
type Element struct {
	Input     string  `json:"input"`
	Index     []int   `json:"index"`
	Compiled  float64 `json:"compiled"`
	Numeric   float64 `json:"numeric"`
	Tolerance float64 `json:"tolerance"`
}

func (c *checker) report(findings []*finding, onKink, undefined bool) *Report {
	r := &Report{OnKink: onKink, Undefined: undefined, Inputs: make([]InputReport, len(findings))}
	for k, f := range findings {
		port := c.ports[f.input]
		r.Inputs[k] = InputReport{
			Name: port.Name, Verdict: f.verdict(), Size: port.Type.Size(),
			Elements: len(f.comparisons) - f.directions, Directions: f.directions,
		}
		if undefined {
			r.Inputs[k].Verdict = Inconclusive
		} else if len(f.comparisons) > 0 {
			w := f.worst()
			r.Inputs[k].Worst = &Element{port.Name, unravel(w.first, port.Type.Shape), w.compiled / c.unit, w.numeric / c.unit, w.tolerance / math.Abs(c.unit)}
		}
	}
	faulty := r.count(Fault) > 0
	for _, in := range r.Inputs {
		if in.Worst != nil && (in.Verdict == Fault) == faulty && (r.Worst == nil || in.Worst.excess() > r.Worst.excess()) {
			r.Worst = in.Worst
		}
	}
	r.OK = !faulty && r.count(Inconclusive) < len(r.Inputs)
	return r
}

func (f *finding) verdict() Verdict {
	switch {
	case !f.agrees():
		return Fault
	case !slices.ContainsFunc(f.comparisons, comparison.isSharp):
		return Inconclusive
	case f.excused:
		return Kink
	}
	return Agrees
}

func (r *Report) count(v Verdict) (n int) {
	for _, in := range r.Inputs {
		if in.Verdict == v {
			n++
		}
	}
	return n
}

// unravel turns a row-major position into an index on each axis.
func unravel(position int, shape []int) []int {
	index := make([]int, len(shape))
	for axis, n := range slices.Backward(shape) {
		index[axis], position = position%n, position/n
	}
	return index
}

// String has a line for each input, and ends with the conclusion.
func (r *Report) String() string {
	var s strings.Builder
	table := tabwriter.NewWriter(&s, 0, 0, 2, ' ', 0)
	for _, in := range r.Inputs {
		fmt.Fprintf(table, "%s\t%s\t%d of %d elements", printable(in.Name), in.Verdict, in.Elements, in.Size)
		if in.Directions > 0 {
			fmt.Fprint(table, ", and all at once along random directions")
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // a strings.Builder takes every write
	if r.OnKink {
		s.WriteString("the point is on a kink, such as relu at 0, so both sides were checked\n")
	}
	switch {
	case r.OK:
		fmt.Fprint(&s, "ok: the worst element is ", r.Worst)
	case r.Undefined:
		s.WriteString("failed: the value itself is NaN or infinite: look for an overflow, a division by 0, or a log or root of a negative number")
	case r.count(Fault) > 0:
		fmt.Fprint(&s, "failed: the worst element is ", r.Worst)
	default:
		s.WriteString("failed: no gradient could be compared")
	}
	return s.String()
}

// printable quotes a name that would break the table or drive the terminal.
func printable(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(name)
	}
	return name
}

func (e Element) excess() float64 {
	return comparison{compiled: e.Compiled, numeric: e.Numeric, tolerance: e.Tolerance}.excess()
}

func (e Element) String() string {
	index := ""
	if len(e.Index) > 0 {
		index = strings.ReplaceAll(fmt.Sprint(e.Index), " ", ",")
	}
	return fmt.Sprintf("%s%s: compiled %.7g, finite differences %.7g, tolerance %.1e",
		printable(e.Input), index, e.Compiled, e.Numeric, e.Tolerance)
}

// MarshalJSON writes null for a number that is not finite, since JSON has none.
func (e Element) MarshalJSON() ([]byte, error) {
	orNull := func(x float64) *float64 {
		if !isFinite(x) {
			return nil
		}
		return &x
	}
	type plain Element
	return json.Marshal(struct {
		plain
		Compiled  *float64 `json:"compiled"`
		Numeric   *float64 `json:"numeric"`
		Tolerance *float64 `json:"tolerance"`
	}{plain(e), orNull(e.Compiled), orNull(e.Numeric), orNull(e.Tolerance)})
}
