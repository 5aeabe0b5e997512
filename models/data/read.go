package data

import (
	"cmp"
	"slices"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/infer"
	"github.com/rdcc/rdcc/models/data/internal/source"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// Read encodes a source that [Load] accepts, keeping the order of its rows.
// Columns are matched by name, and others are ignored. Rows without a target are
// skipped, but if the target is absent or blank all rows stay and Y is nil. A
// source with two parts gives its test part. Text gives windows laid end to end.
// A format is needed only for an ambiguous file.
func (e *Encoding) Read(path string, format ...Format) (Set, error) {
	if e.Text {
		d, err := loadText(path, Options{Encoding: e})
		if err != nil {
			return Set{}, err
		}
		return d.Train, nil
	}
	t, err := e.readTable(path, source.TestPart, cmp.Or(format...))
	if err != nil {
		return Set{}, err
	}
	return e.encodeTable(t, cmp.Or(format...), false)
}

// ReadInputs is like [Encoding.Read] but gives exactly one row for each row of
// the source and leaves Y nil, so that gaps and unknown classes in the target do
// not stand in the way of a prediction.
func (e *Encoding) ReadInputs(path string, format ...Format) (Set, error) {
	if e.Text {
		set, err := e.Read(path)
		return Set{X: set.X}, err
	}
	s, err := e.openInputs(path, cmp.Or(format...))
	if err != nil {
		return Set{}, err
	}
	defer s.Close()
	t, err := s.All()
	if err != nil {
		return Set{}, err
	}
	encoder := e.newEncoder(cmp.Or(format...), false)
	set, err := e.encodeInputs(encoder, t)
	if err != nil {
		return Set{}, err
	}
	set.Notes = append(t.Notes, encoder.Notes()...)
	return set, nil
}

// sourceOptions says how to read a source for the encoding, which is nil if one is yet to be fitted.
func (e *Encoding) sourceOptions(part source.Part, format Format) (o source.Options, err error) {
	o.Part = part
	o.Settings, err = format.settings()
	if e == nil || err != nil {
		return o, err
	}
	o.Legacy = e.isLegacy()
	o.Expected = &table.Expected{Shape: e.Shape, HasColumns: len(e.Columns) > 0, HasPositions: e.Positions != nil}
	o.Inputs = e.inputNames()
	for _, c := range e.Columns {
		o.KnownNames = append(o.KnownNames, c.Name)
		// A date may come as a serial number, whose fraction is its time of day.
		if c.Kind == Date || c.Exact && !o.Legacy {
			o.Precise = append(o.Precise, table.PlainName(c.Name))
		}
	}
	return o, e.check()
}

func (e *Encoding) readTable(path string, part source.Part, format Format) (*table.Table, error) {
	o, err := e.sourceOptions(part, format)
	if err != nil {
		return nil, err
	}
	return source.Read(path, o)
}

// openInputs keeps a row such as ",," and an image without a class, since each needs a prediction.
func (e *Encoding) openInputs(path string, format Format) (*source.Source, error) {
	o, err := e.sourceOptions(source.TestPart, format)
	if err != nil {
		return nil, err
	}
	o.KeepEmpty = true
	return source.Open(path, o)
}

// goal finds the encoding's own target in t.
func (e *Encoding) goal(t *table.Table) (*infer.Goal, error) {
	if e.Reconstruct || e.Positions != nil && t.Labels != nil {
		return infer.NoTarget(t), nil
	}
	return infer.KnownGoal(t, e.input(e.Target), e.Classes, e.inputs())
}

// encodeTable makes one set of the rows that have a target, or of all if none has and none is needed.
func (e *Encoding) encodeTable(t *table.Table, format Format, needsTarget bool) (set Set, err error) {
	encoder := e.newEncoder(format, false)
	err = t.Mappings.Read(func() (err error) {
		goal := infer.NoTarget(t)
		if needsTarget || infer.HasTargets(t, e.input(e.Target), e.Classes, e.inputs()) {
			goal, err = e.goal(t)
			if err != nil {
				return err
			}
		}
		maker, err := e.bind(encoder, t, goal)
		if err != nil {
			return err
		}
		maker.wantTargets()
		set, err = maker.set(goal.Rows)
		return err
	})
	if err != nil {
		return Set{}, err
	}
	set.Notes = append(t.Notes, encoder.Notes()...)
	return set, nil
}

// encodeInputs makes a set of every row, without targets or notes.
func (e *Encoding) encodeInputs(encoder *feature.Encoder, t *table.Table) (Set, error) {
	goal := infer.NoTarget(t)
	maker, err := e.bind(encoder, t, goal)
	if err != nil {
		return Set{}, err
	}
	set, err := maker.set(goal.Rows)
	set.Files = t.Files
	for _, line := range t.Skipped {
		next, _ := slices.BinarySearch(t.Lines, line)
		if next < t.Rows {
			set.Skipped = append(set.Skipped, next)
		}
	}
	return set, err
}
