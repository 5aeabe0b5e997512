package ship

import (
	"cmp"
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/ship/internal/glue"
	"github.com/rdcc/rdcc/rdc"
)

// scaling says as a diagram what an encoding does to numbers. A table's row is
// one number for each of its columns: NaN for a gap, and for a category its
// position in the column's list.
type scaling struct {
	ports    []rdc.Port     // the network's inputs, for one example
	encoding *data.Encoding // nil for none
	columns  []glue.Column  // of the table
	// For each of the network's inputs, the column that it comes from, and how many
	// of that column's inputs come before it.
	sources, positions []int
}

func (s *scaling) adopt(e *data.Encoding) {
	s.encoding = e
	for i, c := range e.Columns {
		position := 0
		if i > 0 && e.Columns[i-1].Name == c.Name {
			position = s.positions[i-1] + 1
		} else {
			s.columns = append(s.columns, glue.Column{Name: c.Name, Kind: kindOf(c), Unit: c.Unit, FirstYear: firstYearOf(c, e)})
		}
		last := len(s.columns) - 1
		if c.Kind == data.Category {
			s.columns[last].Categories = append(s.columns[last].Categories, c.Category)
		}
		s.sources, s.positions = append(s.sources, last), append(s.positions, position)
	}
}

func kindOf(first data.Column) glue.Kind {
	switch {
	case first.Kind == data.Number:
		return glue.Number
	case first.Kind == data.Boolean:
		return glue.Boolean
	case first.Kind == data.Date && first.DayFirst:
		return glue.DayFirstDate
	case first.Kind == data.Date:
		return glue.Date
	}
	return glue.Category
}

// firstYearOf gives [glue.Column.FirstYear]. Without an order from training, rdcc
// decides by a whole file, which a program that answers each row cannot.
func firstYearOf(c data.Column, e *data.Encoding) int {
	const usual = 1969
	endsInYear := c.DayFirst || c.DateOrder == "mdy" || e.Version == 0
	if c.Kind != data.Date || !endsInYear {
		return 0
	}
	return cmp.Or(c.FirstYear, usual)
}

// cellType is F64 only for a table whose values float32 would blur, such as dates.
func (s *scaling) cellType() rdc.DType {
	if slices.ContainsFunc(s.encoding.Columns, func(c data.Column) bool { return c.Exact }) {
		return rdc.F64
	}
	return rdc.F32
}

// each makes a constant with a value for each of the network's inputs.
func (s *scaling) each(b *rdc.Builder, t rdc.DType, value func(i int, c data.Column) float64) rdc.Value {
	a := rdc.NewArray(t.Of(len(s.sources)))
	for i, c := range s.encoding.Columns {
		if t.IsFloat() {
			a.Floats[i] = value(i, c)
		} else {
			a.Ints[i] = int64(value(i, c))
		}
	}
	return b.ConstArray(a)
}

func (s *scaling) meansAndScales(b *rdc.Builder) (means, scales rdc.Value) {
	return s.each(b, rdc.F64, func(_ int, c data.Column) float64 { return c.Mean }),
		s.each(b, rdc.F64, func(_ int, c data.Column) float64 { return c.Scale })
}

// inputs adds the model's inputs, and returns what the network takes for them.
func (s *scaling) inputs(b *rdc.Builder, batch int) []rdc.Value {
	if s.columns != nil {
		return []rdc.Value{s.tableInput(b, batch)}
	}
	in := make([]rdc.Value, len(s.ports))
	for i, p := range s.ports {
		in[i] = b.Input(p.Name, p.Type.DType.Of(append([]int{batch}, p.Type.Shape...)...))
	}
	return in
}

// tableInput adds the input x, which has a cell for each column.
func (s *scaling) tableInput(b *rdc.Builder, batch int) rdc.Value {
	example := s.ports[0].Type
	shape := append([]int{batch}, example.Shape...)
	cells := b.Input("x", s.cellType().Of(batch, len(s.columns)))
	if len(s.columns) < len(s.sources) {
		cells = rdc.Gather(cells, s.each(b, rdc.I32, func(i int, _ data.Column) float64 { return float64(s.sources[i]) }), 1)
	}
	return rdc.Cast(rdc.Reshape(rdc.Cast(s.encode(b, rdc.Cast(cells, rdc.F64)), rdc.F32), shape...), example.DType)
}

// encode turns the cell of each of the network's inputs into that input.
func (s *scaling) encode(b *rdc.Builder, cells rdc.Value) rdc.Value {
	// where takes a value for the inputs that a test picks, and builds it only if there are any.
	where := func(picks func(data.Column) bool, value func() rdc.Value, otherwise rdc.Value) rdc.Value {
		if !slices.ContainsFunc(s.encoding.Columns, picks) {
			return otherwise
		}
		picked := s.each(b, rdc.Bool, func(_ int, c data.Column) float64 { return map[bool]float64{true: 1}[picks(c)] })
		return rdc.Select(picked, value(), otherwise)
	}
	is := func(kinds ...data.Kind) func(data.Column) bool {
		return func(c data.Column) bool { return slices.Contains(kinds, c.Kind) }
	}
	positions := func() rdc.Value {
		return s.each(b, rdc.F64, func(i int, _ data.Column) float64 { return float64(s.positions[i]) })
	}
	if s.cellType() == rdc.F64 {
		rounded := func() rdc.Value { return rdc.Cast(rdc.Cast(cells, rdc.F32), rdc.F64) }
		cells = where(func(c data.Column) bool { return c.Kind == data.Number && !c.Exact }, rounded, cells)
	}
	means, scales := s.meansAndScales(b)
	x, present := rdc.Div(rdc.Sub(cells, means), scales), rdc.Equal(cells, cells)
	x = where(is(data.Category), func() rdc.Value { return rdc.Cast(rdc.Equal(cells, positions()), rdc.F64) }, x)
	x = where(is(data.Other), func() rdc.Value {
		// This input follows those of the categories, so its position is their number.
		return rdc.Cast(rdc.Or(rdc.Less(cells, 0), rdc.GreaterEqual(cells, positions())), rdc.F64)
	}, x)
	x = where(is(data.Sine, data.Cosine), func() rdc.Value {
		periods := s.each(b, rdc.F64, func(_ int, c data.Column) float64 { return max(c.Period, 1) })
		lead := s.each(b, rdc.F64, func(_ int, c data.Column) float64 { return map[data.Kind]float64{data.Cosine: 0.25}[c.Kind] })
		return rdc.Sin(rdc.Mul(2*math.Pi, rdc.Add(rdc.Div(rdc.Rem(cells, periods), periods), lead)))
	}, x)
	return where(is(data.Gap), func() rdc.Value { return rdc.Cast(rdc.Not(present), rdc.F64) }, rdc.Select(present, x, 0))
}

func (s *scaling) regresses() bool {
	return s.encoding != nil && s.encoding.Classes == nil && !s.encoding.Reconstruct
}

// targets adds the input y, and returns what the loss takes for it.
func (s *scaling) targets(b *rdc.Builder, t rdc.Type) rdc.Value {
	if !s.regresses() {
		return b.Input("y", t)
	}
	target, cell := s.encoding.Target, rdc.F32
	if target.Exact {
		cell = rdc.F64
	}
	y := rdc.Cast(b.Input("y", cell.Of(t.Shape...)), rdc.F64)
	return rdc.Cast(rdc.Cast(rdc.Div(rdc.Sub(y, target.Mean), target.Scale), rdc.F32), t.DType)
}

// answers says what the network's output y means, given that it took x. Its classes come last.
func (s *scaling) answers(b *rdc.Builder, x, y rdc.Value) (names []string, values []rdc.Value) {
	e := s.encoding
	if e == nil || e.Text {
		return []string{"y"}, []rdc.Value{y}
	}
	batch := y.Dim(0)
	y = rdc.Reshape(y, slices.Concat([]int{batch}, e.Positions, []int{e.Outputs()})...)
	switch {
	case s.regresses():
		value := rdc.Add(rdc.Mul(rdc.Cast(y, rdc.F64), e.Target.Scale), e.Target.Mean)
		return []string{"value"}, []rdc.Value{rdc.Reshape(value, batch)}
	case !e.Reconstruct:
		return []string{"label", "probabilities"}, []rdc.Value{rdc.Cast(rdc.ArgMax(y, -1), rdc.I32), rdc.Softmax(y, -1)}
	}
	rmse := rdc.Sqrt(rdc.Mean(rdc.Square(rdc.Sub(y, rdc.Cast(rdc.Reshape(x, y.Shape()...), y.DType()))), 1))
	if s.columns != nil {
		means, scales := s.meansAndScales(b)
		y = rdc.Cast(rdc.Add(rdc.Mul(rdc.Cast(y, rdc.F64), scales), means), s.cellType())
	}
	return []string{"rmse", "reconstruction"}, []rdc.Value{rmse, y}
}
