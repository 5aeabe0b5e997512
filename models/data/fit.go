package data

import (
	"fmt"
	"math"
)

const (
	// maxStandardScore bounds the training values of a standardised column.
	// Otherwise one that is almost always zero would have a tiny deviation, and
	// its rare other values would swamp the rest of their row.
	maxStandardScore = 10
	// roundingNoise is the relative spread below which a column is constant.
	roundingNoise = 1e-14
)

// fit learns an encoding from the given rows of t.
func fit(t *table, rows []int, goal task) (*Encoding, error) {
	e, target := &Encoding{Target: Column{Scale: 1}, Classes: goal.classes, Reconstruct: goal.reconstruct}, goal.target
	if target != nil {
		e.Target.Name = target.name
	}
	if goal.classes == nil && !goal.reconstruct {
		e.Target = fitColumn(target, rows)
	}
	if t.array != nil {
		e.Shape = t.array.shape
		return e, nil
	}
	for _, c := range t.columns {
		if c == target {
			continue
		}
		if err := t.requireNumbers(c); err != nil {
			return nil, err
		}
		e.Columns = append(e.Columns, fitColumn(c, rows))
	}
	if len(e.Columns) == 0 {
		return nil, fmt.Errorf("%s: no column besides the target %s to learn from; cells must be separated by commas",
			t.file, quote(e.Target.Name))
	}
	e.Shape = []int{len(e.Columns)}
	return e, nil
}

func fitColumn(c *column, rows []int) Column {
	// Summing offsets from one of the values makes a constant's mean exact.
	origin, count := c.number(c.cell(rows[0])), float64(len(rows))
	var offsets float64
	for _, row := range rows {
		offsets += c.number(c.cell(row)) - origin
	}
	mean := origin + offsets/count

	var squares, farthest float64
	for _, row := range rows {
		distance := math.Abs(c.number(c.cell(row)) - mean)
		squares += distance * distance
		farthest = max(farthest, distance)
	}
	scale := max(math.Sqrt(squares/count), farthest/maxStandardScore)
	if scale <= roundingNoise*math.Abs(mean) {
		scale = max(1, math.Abs(mean))
	}
	return Column{Name: c.name, Mean: mean, Scale: scale}
}
