package xlsx

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// An area is a rectangle of cells. Columns count from 0 and lines from 1, and both ends are within it.
type area struct{ firstColumn, lastColumn, firstLine, lastLine int }

func (a area) contains(line, column int) bool {
	return a.firstLine <= line && line <= a.lastLine && a.firstColumn <= column && column <= a.lastColumn
}

// maxTables bounds the areas that each cell is compared with.
const maxTables = 100

// totalsRows returns the rows that a sheet's tables mark as their totals, labelled or not.
func (a archive) totalsRows(sheetPart string) ([]area, error) {
	if a[partName(linksPart(sheetPart))] == nil {
		return nil, nil
	}
	links, _, err := a.links(sheetPart)
	if err != nil {
		return nil, err
	}
	var totals []area
	for _, id := range slices.Sorted(maps.Keys(links)) {
		if links[id].kind != "table" || a[partName(links[id].target)] == nil {
			continue
		}
		err := a.each(links[id].target, func(_ *part, e element) error {
			rows, _ := strconv.Atoi(e.get("totalsRowCount"))
			if e.is("table") && rows > 0 && len(totals) < maxTables {
				totals = append(totals, lastRows(e.get("ref"), rows))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return totals, nil
}

// lastRows returns the end of a range such as A1:C42.
func lastRows(reference string, rows int) area {
	first, last, _ := strings.Cut(strings.ReplaceAll(reference, "$", ""), ":")
	lastLine, _ := strconv.Atoi(strings.TrimLeftFunc(last, unicode.IsLetter))
	return area{firstColumn: columnOf(first, 0), lastColumn: columnOf(last, 0), firstLine: lastLine - rows + 1, lastLine: lastLine}
}
