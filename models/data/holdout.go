package data

import (
	"math"
	"math/rand/v2"
	"slices"
)

// holdoutStream keeps the split apart from other uses of the same seed.
const holdoutStream = 0x686f6c646f7574

// holdOut sets aside a fraction of each group, but never a whole group. Both
// results are in file order.
func holdOut(groups [][]int, fraction float64, seed uint64) (train, test []int) {
	random := rand.New(rand.NewPCG(seed, holdoutStream))
	for _, rows := range groups {
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		// Rounding the running total keeps small groups from all rounding down.
		seen := len(train) + len(test) + len(rows)
		due := int(math.Round(fraction*float64(seen))) - len(test)
		held := min(due, int(math.Ceil(fraction*float64(len(rows)))), max(0, len(rows)-1))
		test = append(test, rows[:held]...)
		train = append(train, rows[held:]...)
	}
	slices.Sort(train)
	slices.Sort(test)
	return train, test
}
