package feature

import (
	"cmp"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// A dateReader chooses the convention for one column of a source. The order of day
// and month is the user's, or else training's, or else what the source's own dates
// suggest. In batches, the first batch suggests it, and the end may correct that.
type dateReader struct {
	trained  notation.Convention
	given    notation.Order
	census   notation.Census
	current  notation.Convention
	started  bool
	complete bool // the census has had every batch
}

func newDateReader(trained notation.Convention, given notation.Order) *dateReader {
	return &dateReader{trained: trained, given: given}
}

func (r *dateReader) conventionFor(s *table.Survey) notation.Convention {
	if r.given == notation.Undecided && !r.complete {
		for w, uses := range s.EachWord {
			r.census.Add(w.Text, uses)
		}
	}
	if !r.started {
		r.started = true
		r.reconsider()
	}
	return r.current
}

// reconsider takes all dates so far into account, and reports whether that changes the convention.
func (r *dateReader) reconsider() bool {
	before := r.current
	own, _ := r.census.Order()
	r.current = r.trained
	r.current.Order = cmp.Or(r.given, r.trained.Order, own)
	return r.current != before
}

// remark returns false if the order needs none.
func (r *dateReader) remark() (phrase.Remark, bool) {
	own, reason := r.census.Order()
	remark := phrase.Remark{Detail: r.current.Order.Describe() + ", such as " + phrase.Quote(r.census.Example())}
	switch {
	case reason == notation.Unneeded:
		return remark, false
	case r.trained.Order == notation.Undecided && reason == notation.Guessed:
		remark.Sentence = "Training did not fix the order of day and month, so it is a guess in %s; Format.DateOrder settles it."
	case r.trained.Order == notation.Undecided:
		remark.Sentence = "Took the order of day and month from this file in %s."
	case own == notation.DayFirst && r.current.Order != own:
		remark.Sentence = "Kept training's order of day and month in %s, though these dates suggest the day first; Format.DateOrder overrules it."
	default:
		return remark, false
	}
	return remark, true
}
