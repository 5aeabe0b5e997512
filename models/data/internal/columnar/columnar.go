// Package columnar reads the typed tables of Parquet and Arrow files.
package columnar

import (
	"fmt"
	"math/big"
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

// Options says how a file is read.
type Options struct {
	// Add returns the column that receives the cells of that name.
	Add func(name string) Column
	// Legacy reads as the first release did, for the models that it trained:
	// a duration is a count of its own unit, and a range index is left out.
	Legacy bool
}

// A Table describes what was read.
type Table struct {
	Rows int
	// FirstRow is how many of the file's rows come before these.
	FirstRow int
	// Shared says that columns got views of the file's bytes.
	Shared bool
	// Index names the columns that were left out as pandas' unnamed index.
	Index []string
	// Untyped names the columns whose logical type is unknown, and which were read as they are stored.
	Untyped []string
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

// month is the length that SQL databases give a month within an interval.
const month = 30 * day

// seconds returns the length of so many units. It is the same for equal
// durations in different units, which one division of a large count would not be.
func seconds(count int64, unit time.Duration) float64 {
	if unit >= time.Second {
		return float64(count) * unit.Seconds()
	}
	perSecond := int64(time.Second / unit)
	return float64(count/perSecond) + float64(count%perSecond)/float64(perSecond)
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
