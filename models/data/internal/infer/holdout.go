package infer

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rdcc/rdcc/models/data/internal/feature"
)

// holdoutStream keeps the split apart from other uses of the same seed.
const holdoutStream = 0x686f6c646f7574

// HoldOut sets aside a fraction of each class, but never a whole class. Both
// results are in file order.
func (g *Goal) HoldOut(fraction float64, seed uint64) (train, test []int) {
	random := rand.New(rand.NewPCG(seed, holdoutStream))
	for _, rows := range g.strata() {
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		// Rounding the running total keeps small classes from all rounding down.
		seen := len(train) + len(test) + len(rows)
		due := int(math.Round(fraction*float64(seen))) - len(test)
		share := int(math.Ceil(fraction * float64(len(rows))))
		held := min(due, share, max(0, len(rows)-1))
		test = append(test, rows[:held]...)
		train = append(train, rows[held:]...)
	}
	slices.Sort(train)
	slices.Sort(test)
	return train, test
}

// strata groups the rows by class. Without classes they form one group.
func (g *Goal) strata() [][]int {
	if g.Classes == nil {
		return [][]int{slices.Clone(g.Rows)}
	}
	find := feature.NewClassLexicon(g.Classes).Finder(g.Target)
	groups := make([][]int, len(g.Classes))
	for _, row := range g.Rows {
		class := max(0, find(g.Target.Cell(row))) // Encoding reports an unknown class.
		groups[class] = append(groups[class], row)
	}
	return groups
}
