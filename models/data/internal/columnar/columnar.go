// Package columnar reads the typed tables of Parquet and Arrow files.
package columnar

import (
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"
)

// A small compressed file can honestly hold more than any machine's memory, so
// past alwaysAllowed cells or bytes, it may have maxExpansion for each of its own.
const (
	alwaysAllowed = 1 << 30
	maxExpansion  = 1 << 10
	maxCells      = 1 << 33
)

// A Column receives cells in order. It may get views or other cells, not both.
type Column interface {
	// Number is NaN if the value is missing.
	Number(float64)
	Text(string)
	Bool(bool)
	Time(time.Time)
	Missing()
	// View receives numbers that stay in the file.
	View(rows int, at func(row int) float64)
}

// A Table describes what was read.
type Table struct {
	Rows int
	// Shared says that columns got views of the file's bytes.
	Shared bool
	// Index names the columns that were left out as pandas' unnamed index.
	Index []string
}

func checkCells(rows int64, columns, fileSize int) error {
	limit := min(maxCells, max(alwaysAllowed/4, maxExpansion*int64(fileSize)))
	if rows < 0 || rows > limit/int64(max(1, columns)) {
		return fmt.Errorf("declares %d rows of %d columns; the limit for a file of its size is %d cells", rows, columns, limit)
	}
	return nil
}

func nestedError(name string) error {
	return fmt.Errorf("column %.60q holds lists, maps or records; give each value a column of its own, or remove it", name)
}

var unnamedIndex = regexp.MustCompile(`^__index_level_\d+__$`)

// indexColumns returns the columns in which pandas stored a frame's index.
func indexColumns(pandasMetadata string) []string {
	var frame struct {
		Index []any `json:"index_columns"` // names, or descriptions of ranges
	}
	_ = json.Unmarshal([]byte(pandasMetadata), &frame) // Without it, all columns are ordinary.
	var names []string
	for _, entry := range frame.Index {
		if name, ok := entry.(string); ok {
			names = append(names, name)
		}
	}
	return names
}

// order returns the positions of the columns to read. pandas stores its index
// last, where it would pass for the target. A named one moves to the front, as
// in pandas' own CSV files, and an unnamed one is left out.
func (t *Table) order(names []string, pandasMetadata string) []int {
	index := map[string]bool{}
	for _, name := range indexColumns(pandasMetadata) {
		index[name] = true
	}
	var front, rest []int
	for i, name := range names {
		switch {
		case unnamedIndex.MatchString(name):
			t.Index = append(t.Index, name)
		case index[name]:
			front = append(front, i)
		default:
			rest = append(rest, i)
		}
	}
	return slices.Concat(front, rest)
}

// exactIntegers bounds the whole numbers that float64 tells apart.
const exactIntegers = 1 << 53

func addSigned(c Column, number int64) {
	if -exactIntegers < number && number < exactIntegers {
		c.Number(float64(number))
	} else {
		c.Text(strconv.FormatInt(number, 10))
	}
}

func addUnsigned(c Column, number uint64) {
	if number < exactIntegers {
		c.Number(float64(number))
	} else {
		c.Text(strconv.FormatUint(number, 10))
	}
}

// addDecimal goes through text, to round once and as a CSV file's cell would.
func addDecimal(c Column, digits *big.Int, scale int32) {
	if scale == 0 {
		c.Text(digits.String())
		return
	}
	number, _ := strconv.ParseFloat(fmt.Sprintf("%ve%d", digits, -int64(scale)), 64)
	c.Number(number)
}

const day = 24 * time.Hour

// instant returns the time so many units after the start of 1970.
func instant(count int64, unit time.Duration) time.Time {
	if unit >= time.Second {
		return time.Unix(count*int64(unit/time.Second), 0).UTC()
	}
	perSecond := int64(time.Second / unit)
	return time.Unix(count/perSecond, count%perSecond*int64(unit)).UTC()
}

func addClock(c Column, count int64, unit time.Duration) {
	c.Text(instant(count, unit).Format("15:04:05.999999999"))
}

// addBytes spells bytes that are not text, such as a UUID's, in hexadecimal.
func addBytes(c Column, value []byte) {
	if utf8.Valid(value) {
		c.Text(string(value))
	} else {
		c.Text(fmt.Sprintf("<%x>", value))
	}
}
