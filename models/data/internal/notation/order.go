package notation

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// This file works out how a column writes dates such as 01/02/21. The first rule
// that leaves one order decides:
//
//  1. The orders under which the most cells are real dates.
//  2. The order under which the dates are far more evenly spaced. Monthly data is
//     not the first twelve days of each January.
//  3. A guess: the year first if that packs many dates into far less time, and
//     otherwise the month first with slashes, and the day first with dots and dashes.

// An Order is that of the three numbers in a date. These strings are stored with models.
type Order string

// The orders.
const (
	Undecided  Order = ""
	MonthFirst Order = "mdy"
	DayFirst   Order = "dmy"
	YearFirst  Order = "ymd"
)

var orders = [...]Order{MonthFirst, DayFirst, YearFirst}

// IsValid reports whether the order is one of the constants.
func (o Order) IsValid() bool { return o == Undecided || slices.Contains(orders[:], o) }

// Describe names a decided order for people.
func (o Order) Describe() string {
	return map[Order]string{MonthFirst: "month first", DayFirst: "day first", YearFirst: "year first"}[o]
}

// A Convention is how one column writes its dates.
type Convention struct {
	Order Order
	// FirstYear begins the hundred years that two digits stand for. 0 means 1969, as in POSIX.
	FirstYear int
}

const posixFirstYear = 1969

// fullYear returns -1 for digits that are no year.
func (c Convention) fullYear(value, digits int) int {
	switch digits {
	case 4:
		return value
	case 2:
		first := cmp.Or(c.FirstYear, posixFirstYear)
		return first + (value-first%100+100)%100
	}
	return -1
}

// A Census gathers what a column's dates say about their convention, in bounded memory.
type Census struct {
	dates    int    // that need an order
	example  string // the first of those
	slashed  bool   // whether that has slashes
	readings [len(orders)]reading
}

// A reading is the dates under one order.
type reading struct {
	failures int
	instants map[float64]bool // the first different ones
	years    [100]bool        // those written with two digits
}

const sampledInstants = 1 << 12

// Add counts a text that so many cells hold.
func (c *Census) Add(text string, cells int) {
	d, ok := ParseDate(text)
	if !ok {
		return
	}
	if d.NeedsOrder() {
		if c.dates == 0 {
			c.example = text
			c.slashed = d.separator == "/"
		}
		c.dates += cells
	}
	for i, order := range orders {
		c.readings[i].add(d, order, cells)
	}
}

func (r *reading) add(d Date, order Order, cells int) {
	for i, meaning := range d.layout(order) {
		if meaning == year && d.digits[i] == 2 {
			r.years[d.values[i]] = true
		}
	}
	if !d.NeedsOrder() {
		return
	}
	instant := d.Instant(Convention{Order: order})
	switch {
	case math.IsNaN(instant):
		r.failures += cells
	case r.instants == nil:
		r.instants = map[float64]bool{instant: true}
	case len(r.instants) < sampledInstants:
		r.instants[instant] = true
	}
}

// Example returns a date that needs an order, or "" if none does.
func (c *Census) Example() string { return c.example }

// A Reason is the rule that decided an order.
type Reason int

// The reasons.
const (
	Unneeded Reason = iota // no date needs an order
	Proved
	EvenlySpaced
	Guessed
)

// Order returns the order that the dates suggest.
func (c *Census) Order() (Order, Reason) {
	if c.dates == 0 {
		return Undecided, Unneeded
	}
	fewest := c.dates
	for i := range c.readings {
		fewest = min(fewest, c.readings[i].failures)
	}
	possible := slices.DeleteFunc(slices.Clone(orders[:]), func(o Order) bool { return c.reading(o).failures > fewest })
	if len(possible) == 1 {
		return possible[0], Proved
	}
	if order := c.evenlySpaced(possible); order != Undecided {
		return order, EvenlySpaced
	}
	// Few write a year of two digits first, so that order needs evidence in its favour.
	if slices.Contains(possible, YearFirst) && c.isCompact(YearFirst, possible[0]) {
		return YearFirst, Guessed
	}
	possible = slices.DeleteFunc(possible, func(o Order) bool { return o == YearFirst })
	switch {
	case len(possible) == 1:
		return possible[0], Proved
	case c.slashed:
		return MonthFirst, Guessed
	}
	return DayFirst, Guessed
}

func (c *Census) reading(o Order) *reading { return &c.readings[slices.Index(orders[:], o)] }

// isCompact reports whether many dates span far less time in one order than in another.
// Days that are taken for years spread over three decades.
func (c *Census) isCompact(order, other Order) bool {
	const manyDates, farLess = 30, 5
	span := func(o Order) float64 {
		instants := c.reading(o).sorted()
		return instants[len(instants)-1] - instants[0]
	}
	return len(c.reading(order).instants) >= manyDates && farLess*span(order) < span(other)
}

func (r *reading) sorted() []float64 { return slices.Sorted(maps.Keys(r.instants)) }

// evenlySpaced returns the one order that is far more even than the others, if there is one.
func (c *Census) evenlySpaced(possible []Order) Order {
	const (
		clearlyMore, farMore = 5, 10
		// A few dates can fall fairly evenly by chance, so they must do so exactly, as months do.
		fewDates, exactly = 8, 31.0 / 28
	)
	unevenness := map[Order]float64{}
	for _, order := range possible {
		unevenness[order] = c.reading(order).unevenness()
	}
	ranked := slices.SortedStableFunc(slices.Values(possible), func(a, b Order) int { return cmp.Compare(unevenness[a], unevenness[b]) })
	best, second := ranked[0], ranked[1]
	isExact := unevenness[best] <= exactly && unevenness[second] > clearlyMore
	isFarBetter := len(c.reading(best).instants) >= fewDates && unevenness[best]*farMore <= unevenness[second]
	if isExact || isFarBetter {
		return best
	}
	return Undecided
}

// unevenness is the widest gap between neighbouring dates over the median gap.
func (r *reading) unevenness() float64 {
	if len(r.instants) < 3 {
		return math.Inf(1)
	}
	instants := r.sorted()
	gaps := make([]float64, len(instants)-1)
	for i := range gaps {
		gaps[i] = instants[i+1] - instants[i]
	}
	slices.Sort(gaps)
	return gaps[len(gaps)-1] / gaps[(len(gaps)-1)/2]
}

// FirstYear returns the value for [Convention.FirstYear] that keeps years of two
// digits together. POSIX would cut 1960–1990 in two, so if its cut has years close
// on both sides, the cut moves to the middle of the longest run of unused years.
func (c *Census) FirstYear(o Order) int {
	const cut, near = posixFirstYear % 100, 5
	used := c.reading(cmp.Or(o, MonthFirst)).years
	if !slices.Contains(used[cut-near:cut], true) || !slices.Contains(used[cut:cut+near], true) {
		return 0
	}
	first, longest, run := 0, 0, 0
	for y := range cut {
		run++
		if used[y] {
			run = 0
		}
		if run > longest {
			longest = run
			first = 1900 + y + 1 - run/2
		}
	}
	return first
}
