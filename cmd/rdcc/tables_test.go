package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The first release trained this run for six steps, and made the predictions beside
// it. Today's rules would read every column of its table otherwise.
func TestARunOfTheFirstReleaseKeepsItsReadingOfATable(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/first-release")))
	t.Chdir(dir)
	stored, err := os.ReadFile("predictions.csv")
	require.NoError(t, err)
	want, err := csv.NewReader(strings.NewReader(string(stored))).ReadAll()
	require.NoError(t, err)
	got := predictions(t, "predict run --data sales.csv")
	probability := func(row []string) float64 {
		value, err := strconv.ParseFloat(row[1], 64)
		require.NoError(t, err)
		return value
	}
	for i, row := range want[1:] {
		assert.Equal(t, row[0], got[i][0])
		assert.InDelta(t, probability(row), probability(got[i]), 1.5e-4) // It has four decimals.
	}

	const lossInTheFirstRelease = 3.248107
	resumed := lastJSON(t, "train --out run --resume --data sales.csv --steps 30")
	assert.InDelta(t, lossInTheFirstRelease, resumed["test_loss"], 1e-5)
}

func TestCompileSaysWhatItsProgramCannotRead(t *testing.T) {
	t.Chdir(t.TempDir())
	for layout, want := range map[string]string{"1/%d/21": "", "Jan-%02d": `column "when" has cells such as "Jan-01"`} {
		writeTable(t, "data.csv", "when,y", 25, func(i int) string { return fmt.Sprintf(layout+",%d.5", i+1, i) })
		require.NoError(t, os.RemoveAll("run"))
		lastJSON(t, "train --data data.csv --steps 1 --out run --date-order mdy")
		code, _, stderr := rdcc("compile run --emit c --main -o program")
		require.Zero(t, code, stderr)
		assert.Contains(t, stderr, want)
		assert.Equal(t, want != "", strings.Contains(stderr, "cannot read"))
	}
	require.NoError(t, os.Remove("data.csv"))
	_, _, stderr := rdcc("compile run --emit c --main -o program")
	assert.Contains(t, stderr, "not known whether the program can read it")
}

func TestPredictAnswersALongFileInOrder(t *testing.T) {
	t.Chdir(t.TempDir())
	row := func(i int) string { return fmt.Sprintf("%d.5,%d.5", i%7, i%7) }
	writeTable(t, "short.csv", "x,y", 14, row)
	lastJSON(t, "train --data short.csv --steps 1 --out run")
	want := predictions(t, "predict run --data short.csv")
	const rows = 80_000
	writeTable(t, "long.csv", "x,y", rows, row)
	got := predictions(t, "predict run --data long.csv")
	require.Len(t, got, rows)
	for i := range got {
		if got[i][0][:5] != want[i%7][0][:5] {
			require.Failf(t, "a row differs", "row %d is %s, not %s", i, got[i][0], want[i%7][0])
		}
	}
}
