package notation

import (
	"math"
	"strings"
	"time"
	"unicode/utf8"
)

// This file reads a date in two steps. ParseDate cuts the text into at most three
// fields and a clock, and passes over weekdays, separators and words such as "of".
// The kinds of the fields are then looked up among the layouts, which say what
// each field means. Only for three numbers, as in 1/2/21, does that take the
// column's Convention.

// A fieldKind is what a field of a date looks like.
type fieldKind uint8

const (
	none         fieldKind = iota
	short                  // one or two digits
	long                   // four digits
	monthName              // Jan or January
	monthMark              // M, as in 2010M01
	quarterMark            // Q
	halfYearMark           // H
	weekMark               // W
)

// A meaning is what a field of a date stands for.
type meaning uint8

const (
	nothing meaning = iota
	year
	month
	day
	quarter
	halfYear
	week
)

const maxFields = 3

type (
	shape  [maxFields]fieldKind
	layout [maxFields]meaning
)

// layouts has every shape of a date, but those that depend on the [Order].
var layouts = map[shape]layout{
	{long, short, short}:      {year, month, day}, // 2021-01-04
	{long, monthName, short}:  {year, month, day}, // 2021-Jan-04
	{monthName, short, long}:  {month, day, year}, // January 4, 2021
	{monthName, short, short}: {month, day, year},
	{short, monthName, long}:  {day, month, year}, // 4 Jan 2021
	{short, monthName, short}: {day, month, year},

	{long, short}:            {year, month}, // 2010-01
	{long, monthName}:        {year, month},
	{long, monthMark, short}: {year, nothing, month},
	{short, long}:            {month, year}, // 01/2010
	{monthName, long}:        {month, year},
	{monthName, short}:       {month, year}, // Jan-10

	{long, quarterMark, short}:  {year, nothing, quarter}, // 1990Q1
	{long, short, quarterMark}:  {year, quarter},
	{quarterMark, short, long}:  {nothing, quarter, year}, // Q1 1990
	{quarterMark, short, short}: {nothing, quarter, year},
	{short, quarterMark, long}:  {quarter, nothing, year}, // 1Q1990
	{short, quarterMark, short}: {quarter, nothing, year},

	{long, halfYearMark, short}: {year, nothing, halfYear}, // 2021H1
	{halfYearMark, short, long}: {nothing, halfYear, year},
	{long, weekMark, short}:     {year, nothing, week}, // 2021-W05
	{weekMark, short, long}:     {nothing, week, year},
}

// A Date is a cell that has the shape of one. It may yet name a day that does not exist.
type Date struct {
	shape     shape
	values    [maxFields]int
	digits    [maxFields]int // of each number
	fields    int
	separator string // between the first two fields
	hasUnits  bool   // such as 年 and 月
	hasClock  bool
	clock     time.Duration // since midnight UTC
}

// ParseDate reports false for text that has the shape of no date.
func ParseDate(text string) (d Date, ok bool) {
	const shortest, longest = len("1Q90"), 100
	if len(text) < shortest || len(text) > longest || !strings.ContainsAny(text, "0123456789") {
		return d, false
	}
	s := scanner{rest: strings.ToLower(text)}
	var separators [maxFields]string // before each field
	for {
		separator := s.takeAny(" -/.,_'’:")
		if s.rest == "" {
			// Only the Korean and Hungarian forms end in a mark.
			return d, (separator == "" || separator == ".") && d.check(separators)
		}
		if d.fields < maxFields {
			separators[d.fields] += separator
		}
		// In 2021:04:05, as cameras write it, 04:05 is no clock.
		mayBeClock := separator != ":" || d.fields == maxFields
		tookClock := mayBeClock && d.takeClock(&s)
		if !tookClock && !d.takeNumber(&s) && !d.takeWord(&s) {
			return d, false
		}
	}
}

func (d *Date) takeClock(s *scanner) bool {
	if d.hasClock {
		return false
	}
	ahead := *s
	c, found := ahead.clock()
	if !found && d.fields == maxFields {
		c, found = ahead.compactClock()
	}
	if !found {
		return false
	}
	d.hasClock = true
	d.clock = c.sinceMidnight - ahead.zone()
	*s = ahead
	return true
}

// compactClock takes the likes of 225300, 22h53 and 22.53.00, which are clocks only after a whole date.
func (s *scanner) compactClock() (c clock, found bool) {
	parts := [3]string{s.digits()}
	if len(parts[0]) == len("225300") {
		parts = [3]string{parts[0][:2], parts[0][2:4], parts[0][4:]}
	}
	for i := 1; i < len(parts) && parts[i] == "" && (s.take(".") || s.take("-") || i == 1 && s.take("h")); i++ {
		parts[i] = s.digits()
	}
	s.rest = strings.TrimSuffix(strings.Join(parts[:], ":"), ":") + s.rest
	return s.clock()
}

func (d *Date) takeNumber(s *scanner) bool {
	digits := s.digits()
	switch len(digits) {
	case 1, 2:
		return d.add(short, whole(digits), len(digits))
	case 4:
		return d.add(long, whole(digits), len(digits))
	case len("20210104"):
		return d.add(long, whole(digits[:4]), 4) && d.add(short, whole(digits[4:6]), 2) && d.add(short, whole(digits[6:]), 2)
	}
	return false
}

func (d *Date) takeWord(s *scanner) bool {
	word, known := dateWords()[s.word()]
	d.hasUnits = d.hasUnits || word.isUnit
	return known && (word.kind == none || d.add(word.kind, word.month, 0))
}

func (d *Date) add(kind fieldKind, value, digits int) bool {
	if d.fields == maxFields {
		return false
	}
	d.shape[d.fields] = kind
	d.values[d.fields] = value
	d.digits[d.fields] = digits
	d.fields++
	return true
}

// check refuses a shape that no date has, and numbers that are not separated as a date's are.
func (d *Date) check(separators [maxFields]string) bool {
	_, known := layouts[d.shape]
	if !known && !d.NeedsOrder() {
		return false
	}
	if strings.Trim(separators[0], " ,.") != "" {
		return false
	}
	d.separator = strings.TrimSpace(separators[1])
	isNumeric := d.digits[0] > 0 && d.digits[1] > 0 && (d.fields == 2 || d.digits[2] > 0)
	if !isNumeric || d.hasUnits {
		return true
	}
	if d.fields == maxFields && separators[1] != separators[2] {
		return false
	}
	if d.separator == ":" {
		return d.shape == shape{long, short, short} && d.hasClock
	}
	// Without a separator, the fields were eight digits.
	return separators[1] == "" || utf8.RuneCountInString(d.separator) == 1 && strings.Contains("-/._", d.separator)
}

// NeedsOrder reports whether the date is three numbers that do not begin with a year of four digits.
func (d Date) NeedsOrder() bool {
	return d.shape == shape{short, short, short} || d.shape == shape{short, short, long}
}

// IsWeak reports a date that could as well be a code or a version, such as 2010-01 or 1.2.21.
func (d Date) IsWeak() bool {
	if d.hasClock {
		return false
	}
	if d.shape == (shape{short, short, short}) {
		return d.separator != "/"
	}
	layout := d.layout(MonthFirst)
	return layout[0] != day && layout[1] != day && layout[2] != day
}

func (d Date) layout(order Order) layout {
	switch {
	case !d.NeedsOrder():
		return layouts[d.shape]
	case order == DayFirst:
		return layout{day, month, year}
	case order == YearFirst:
		return layout{year, month, day}
	}
	return layout{month, day, year}
}

// Instant returns the start of the date's period, or its clock, as seconds since
// 1970. A clock without a zone is UTC.
func (d Date) Instant(c Convention) float64 {
	y, m, dayOfMonth, isoWeek := 0, 1, 1, 0
	for i, meaning := range d.layout(c.Order) {
		value := d.values[i]
		switch meaning {
		case year:
			y = c.fullYear(value, d.digits[i])
		case month:
			m = value
		case day:
			dayOfMonth = value
		case quarter:
			m = 3*value - 2
		case halfYear:
			m = 6*value - 5
		case week:
			isoWeek = value
			if value < 1 || value > 53 {
				return math.NaN()
			}
		}
	}
	date := time.Date(y, time.Month(m), dayOfMonth, 0, 0, 0, 0, time.UTC)
	// time.Date carries a month or a day that does not exist over into the next.
	if y < 0 || int(date.Month()) != m || date.Day() != dayOfMonth {
		return math.NaN()
	}
	if isoWeek > 0 {
		date = mondayOfWeek(y, isoWeek)
	}
	return float64(date.Unix()) + d.clock.Seconds()
}

// mondayOfWeek follows ISO 8601, whose first week is the one with 4 January.
func mondayOfWeek(year, week int) time.Time {
	fourth := time.Date(year, time.January, 4, 0, 0, 0, 0, time.UTC)
	sinceMonday := (int(fourth.Weekday()) + 6) % 7
	return fourth.AddDate(0, 0, 7*(week-1)-sinceMonday)
}

// Instant reads a date as seconds since 1970.
func (c Convention) Instant(text string) float64 {
	d, ok := ParseDate(text)
	if !ok {
		return math.NaN()
	}
	return d.Instant(c)
}

// Exists reports whether some order makes the date a real one.
func (d Date) Exists() bool {
	for _, order := range orders {
		if !math.IsNaN(d.Instant(Convention{Order: order})) {
			return true
		}
	}
	return false
}

// SerialInstant reads a number in a column of dates: a spreadsheet's count of days,
// or digits such as 20241231. Small numbers are refused, since they may be years.
func SerialInstant(number float64) float64 {
	const (
		firstSerial, lastSerial = 3000, 100_000 // in 1908 and 2173
		serialOf1970            = 25569
	)
	if number >= firstSerial && number < lastSerial {
		return math.Round((number - serialOf1970) * Day)
	}
	if number != math.Trunc(number) || number < 1000_00_00 || number > 9999_12_31 {
		return math.NaN()
	}
	digits := int(number)
	d := Date{
		shape:  shape{long, short, short},
		values: [maxFields]int{digits / 10000, digits / 100 % 100, digits % 100},
		digits: [maxFields]int{4, 2, 2},
	}
	return d.Instant(Convention{})
}
