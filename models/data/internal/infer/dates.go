package infer

import (
	"cmp"
	"math"
	"time"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// judgeDate reports whether text is a date, and whether it could as well be a code.
// One that could, such as 2010-01, is a date only in a plausible year.
func judgeDate(text string) (isDate, isWeak bool) {
	const earliest, latest = (1600 - 1970) * notation.Year, (2200 - 1970) * notation.Year
	d, ok := notation.ParseDate(text)
	switch {
	case !ok || !d.Exists():
		return false, false
	case d.IsWeak() && !d.NeedsOrder():
		instant := d.Instant(notation.Convention{})
		return earliest < instant && instant < latest, true
	}
	return true, d.IsWeak()
}

func isPlausibleDate(text string) bool {
	isDate, _ := judgeDate(text)
	return isDate
}

// holdsDates reports whether most cells are dates, or nearly all if their
// spelling is weak. It stops once that is plain.
func holdsDates(s *table.Survey) bool {
	const enough, nearlyAll = 100, 10
	strong, weak, others := 0, 0, 0
	for w, uses := range s.EachWord {
		if !w.IsText() {
			continue
		}
		isDate, isWeak := judgeDate(w.Text)
		switch {
		case !isDate:
			others += uses
		case isWeak:
			weak += uses
		default:
			strong += uses
		}
		if others > enough && strong+weak == 0 || strong > enough*(others+1) {
			break
		}
	}
	return (strong > others || strong+weak > nearlyAll*others) && s.Numbers < s.Texts()
}

// fitDate reports whether the inputs that it makes vary.
func (p *plan) fitDate(train []int, given notation.Order) bool {
	var census notation.Census
	for w, uses := range p.EachWord {
		census.Add(w.Text, uses)
	}
	order, reason := census.Order()
	order = cmp.Or(given, order)
	convention := notation.Convention{Order: order, FirstYear: census.FirstYear(order)}
	first := p.Example(func(w table.Word) bool { return isPlausibleDate(w.Text) })
	_, isWeak := judgeDate(first)
	switch {
	case reason != notation.Unneeded:
		p.detail = order.Describe()
	case isWeak:
		p.detail = phrase.Quote(first) + " is " + time.Unix(int64(convention.Instant(first)), 0).UTC().Format(time.DateOnly)
	}
	switch {
	case given != notation.Undecided:
	case reason == notation.Guessed:
		p.remark("The order of day and month is a guess in %s; Format.DateOrder settles it.", "")
	case reason == notation.EvenlySpaced:
		p.remark("Took the order of day and month that spaces the dates evenly in %s; Format.DateOrder overrules it.", "")
	}
	return p.fitValues(train, feature.Input{Kind: feature.Date, Dates: convention})
}

// addCycles adds the position within the day, the week and the year as a sine and a
// cosine, if the training rows span several and are fine enough to show it.
func (p *plan) addCycles(train []int) {
	date := p.inputs[0]
	values := feature.NewValues(p.Column, date)
	days, hours := map[float64]bool{}, map[float64]bool{}
	p.Scan(train, func(_ []int, cells []float64) {
		for _, cell := range cells {
			instant := values.Of(cell)
			if !math.IsNaN(instant) {
				day := math.Floor(instant / notation.Day)
				days[day] = true
				hours[math.Floor(instant/notation.Hour)-24*day] = true
			}
		}
	})
	add := func(period float64) {
		for _, kind := range []feature.Kind{feature.Sine, feature.Cosine} {
			p.inputs = append(p.inputs, feature.Input{Name: p.Name, Kind: kind, Period: period, Scale: 1})
		}
	}
	span := date.High - date.Low
	if len(hours) > 2 && span > notation.Day {
		add(notation.Day)
	}
	if span >= 2*notation.Week && float64(len(days)) > span/notation.Week+1 {
		add(notation.Week)
	}
	if span >= notation.Year && float64(len(days)) > span/notation.Year+2 {
		add(notation.Year)
	}
}
