package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	mostInTable = 20  // classes in a matrix of numbers; more make a map
	mostInMap   = 200 // squares along a side of the map; more classes share them
	mostListed  = 12  // lines in the lists beside the map
	shades      = 5
)

// confusion counts which class was taken for which.
type confusion struct {
	Classes []class
	// A few classes make a table.
	Rows    [][]square
	Upright bool // the names are short enough to head columns unturned
	// Many make a map, with lists of where it is worst.
	Side     int
	Map      []mark
	Mistakes []mistake
	Weakest  []class
}

type class struct {
	Name                  string
	Size, Chosen, Correct int
}

func (c class) Recall() float64    { return float64(c.Correct) / float64(c.Size) }
func (c class) Precision() float64 { return float64(c.Correct) / float64(c.Chosen) }

type square struct {
	Count int
	Style string
}

type mistake struct {
	Actual, Predicted string
	Count             int
}

type pair struct{ actual, predicted int }

func (p pair) compare(q pair) int { return cmp.Or(p.actual-q.actual, p.predicted-q.predicted) }

// style shades a square by its share of the row, on a root scale so that rare
// mistakes show.
func style(right bool, n, of int) string {
	kind := "wrong"
	if right {
		kind = "right"
	}
	return fmt.Sprint(kind, " shade", min(int(shades*math.Sqrt(float64(n)/float64(of))), shades-1))
}

func newConfusion(names []string, actual, predicted []float64) *confusion {
	c := &confusion{Classes: make([]class, len(names))}
	counts := map[pair]int{}
	for i, name := range names {
		c.Classes[i].Name = name
	}
	for i := range actual {
		p := pair{int(actual[i]), int(predicted[i])}
		counts[p]++
		c.Classes[p.actual].Size++
		c.Classes[p.predicted].Chosen++
		if p.actual == p.predicted {
			c.Classes[p.actual].Correct++
		}
	}
	if len(names) <= mostInTable {
		c.tabulate(counts)
	} else {
		c.draw(counts)
		c.listWorst(counts)
	}
	return c
}

func (c *confusion) tabulate(counts map[pair]int) {
	letters := 0
	for i, actual := range c.Classes {
		row := make([]square, len(c.Classes))
		for j := range row {
			if row[j] = (square{counts[pair{i, j}], "empty"}); row[j].Count > 0 {
				row[j].Style = style(i == j, row[j].Count, actual.Size)
			}
		}
		c.Rows = append(c.Rows, row)
		letters = max(letters, utf8.RuneCountInString(short(actual.Name)))
	}
	c.Upright = letters*len(c.Classes) <= 64
}

func (c *confusion) draw(counts map[pair]int) {
	c.Side = min(len(c.Classes), mostInMap)
	squares, sizes := map[pair]int{}, make([]int, c.Side)
	for p, n := range counts {
		p = pair{p.actual * c.Side / len(c.Classes), p.predicted * c.Side / len(c.Classes)}
		squares[p] += n
		sizes[p.actual] += n
	}
	paths := map[string][]string{}
	for _, p := range slices.SortedFunc(maps.Keys(squares), pair.compare) {
		s := style(p.actual == p.predicted, squares[p], sizes[p.actual])
		paths[s] = append(paths[s], fmt.Sprintf("M%d %dh1v1h-1z", p.predicted, p.actual))
	}
	for _, s := range slices.Sorted(maps.Keys(paths)) {
		c.Map = append(c.Map, mark{Class: s, Path: strings.Join(paths[s], "")})
	}
}

func (c *confusion) listWorst(counts map[pair]int) {
	commonest := func(p, q pair) int { return cmp.Or(counts[q]-counts[p], p.compare(q)) }
	for _, p := range slices.SortedFunc(maps.Keys(counts), commonest) {
		if p.actual != p.predicted && len(c.Mistakes) < mostListed {
			c.Mistakes = append(c.Mistakes, mistake{c.Classes[p.actual].Name, c.Classes[p.predicted].Name, counts[p]})
		}
	}
	c.Weakest = slices.DeleteFunc(slices.Clone(c.Classes), func(k class) bool { return k.Correct == k.Size })
	slices.SortStableFunc(c.Weakest, func(a, b class) int { return cmp.Or(cmp.Compare(a.Recall(), b.Recall()), b.Size-a.Size) })
	c.Weakest = c.Weakest[:min(len(c.Weakest), mostListed)]
}
