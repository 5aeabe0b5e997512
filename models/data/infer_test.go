package data

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// tableOf makes a file from a header and a line for each row's number.
func tableOf(t *testing.T, header string, rows int, line func(row int) string) string {
	lines := []string{header}
	for row := range rows {
		lines = append(lines, line(row))
	}
	return fileOf(t, "table.csv", strings.Join(lines, "\n")+"\n")
}

func cycle(cells ...string) func(int) string {
	return func(row int) string { return cells[row%len(cells)] }
}

func printed(format string, step int) func(int) string {
	return func(row int) string { return fmt.Sprintf(format, row*step) }
}

// withColumn makes a table of some column, a plain one and a target.
func withColumn(t *testing.T, name string, cell func(int) string) string {
	return tableOf(t, name+",x,y", 60, func(row int) string { return fmt.Sprintf("%s,%d.5,%c", cell(row), row%7, 'a'+row%2) })
}

func titles(e *Encoding) string {
	var all []string
	for _, c := range e.Columns {
		all = append(all, c.Title())
	}
	return strings.Join(all, " ")
}

func TestAUnitChangesNoInput(t *testing.T) {
	plain, err := Load(withColumn(t, "c", printed("%d.5", 3)), Options{})
	require.NoError(t, err)
	d, err := Load(withColumn(t, "c", printed("%d.5 km/h", 3)), Options{})
	require.NoError(t, err)
	assert.Equal(t, plain.Train.X.Data(), d.Train.X.Data())
	for _, format := range []string{"%d.5", "%d.5km/h"} {
		set, err := d.Encoding.ReadInputs(withColumn(t, "c", printed(format, 3)))
		require.NoError(t, err)
		assert.Equal(t, plain.Train.X.Data(), set.X.Data())
	}
	_, err = d.Encoding.ReadInputs(withColumn(t, "c", printed("%d.5 mph", 3)))
	assert.ErrorContains(t, err, `row 2, column "c": "0.5 mph"`)
}

func TestColumnsGetRoles(t *testing.T) {
	day := func(row int) string { return time.Date(2020, 1, 1+row, 0, 0, 0, 0, time.UTC).Format("02/01/2006") }
	for _, c := range []struct {
		name         string
		cell         func(int) string
		inputs, note string
	}{
		{"c", cycle("red", "Red", "blue"), "c=blue c=Red x", `"red" as "Red"`},
		{"c", cycle("a", "b", "None", ""), "c=a c=b c (gap) x", `30 rows, with "None"`},
		{"c", cycle("1", "2", "3+"), "c=1 c=2 c=3+ x", "Numbers are taken for names"},
		{"c", cycle("1", "2", "N/A"), "c c (gap) x", `training mean: "c" (20 rows, with "N/A")`},
		{"c", cycle("TRUE", "false"), "c x", "true or false"},
		{"c", cycle("$5", "$7.50"), "c x", "without currency signs"},
		{"c", printed("%d.5 mm", 3), "c x", `numbers: "c" (in mm)`},
		{"c", cycle("8GB", "16GB"), "c=16GB c=8GB x", "categories"},
		{"c", printed("%d.000 km", 1), "x", "decimal mark is in doubt"},
		{"seat_id", printed("%dA", 1), "x", "identifiers"},
		{"c", day, "c c (sine of week) c (cosine of week) x", `dates: "c" (day first)`},
		{"c", cycle("1/2/2020", "2/2/2020"), "c x", "is a guess"},
		{"c", cycle("7"), "x", "constant"},
		{"c", cycle("", "NA"), "x", "empty"},
		{"c", printed("u%d", 1), "x", "identifiers"},
		{"c", printed("it is a long way to %d", 1), "x", "free text"},
		{"OrderId", printed("%d", 17), "x", "identifiers"},
		{"PASSENGERID", printed("%d", 17), "x", "identifiers"},
		{"paid", printed("%d", 17), "paid x", "Standardised"},
		{"store_id", cycle("10", "7"), "store_id=10 store_id=7 x", "categories"},
		{"n", printed("%d", 1), "x", "row index"},
		{"", printed("%d", 3), "x", "row index"},
		{"Unnamed: 0", printed("%d", 3), "x", "row index"},
		{"x", cycle("1", "2"), "x (1) x (2)", "repeated name"},
	} {
		d, err := Load(withColumn(t, c.name, c.cell), Options{})
		require.NoError(t, err, c.note)
		assert.Equal(t, c.inputs, titles(d.Encoding))
		assert.Contains(t, strings.Join(d.Notes, "\n"), c.note)
	}
}

func TestRolesCanBeForced(t *testing.T) {
	path := withColumn(t, "Row ID", printed("%d", 1))
	d, err := Load(path, Options{Numeric: []string{"row_id"}, Ignore: []string{"X"}, Target: " Y"})
	require.NoError(t, err)
	assert.Equal(t, "Row ID", titles(d.Encoding))

	d, err = Load(path, Options{Categorical: []string{"rowid"}, Target: "x", Task: Classification})
	require.NoError(t, err)
	assert.Equal(t, []int{62}, d.Encoding.Shape)
	assert.Equal(t, 7, d.Encoding.Outputs())

	for want, o := range map[string]Options{
		`no column "z"`: {Ignore: []string{"z"}},
		"both Options.Numeric and Options.Ignore": {Numeric: []string{"x"}, Ignore: []string{"x"}},
		"is the target":                 {Ignore: []string{"y"}},
		"no column is left":             {Ignore: []string{"x"}},
		`row 2, column "y": "a" is not`: {Task: Regression},
		"want classification":           {Task: "ranking"},
	} {
		_, err = Load(path, o)
		assert.ErrorContains(t, err, want)
	}
}

func TestABadCellIsNeverACategory(t *testing.T) {
	for bad, good := range map[string]func(int) string{
		"1O":         cycle("10", "20"),
		"info":       printed("%d.5", 1),
		"2020-13-45": cycle("2020-01-05", "2020-03-01"),
	} {
		_, err := Load(withColumn(t, "c", func(row int) string {
			if row == 40 {
				return bad
			}
			return good(row)
		}), Options{Holdout: 0.5})
		assert.ErrorContains(t, err, fmt.Sprintf(`row 42, column "c": %q is not`, bad))
	}
}

func TestGapsInTheTarget(t *testing.T) {
	for _, c := range []struct {
		cells, forced, classes []string
		rows                   int
		note                   string
	}{
		{[]string{"cat", "dog", ""}, nil, []string{"cat", "dog"}, 4, "Skipped 2 rows without a target \"y\": row 4, 7."},
		{[]string{"cat", "dog", "NA"}, nil, []string{"cat", "dog"}, 4, `"NA" counts as missing`},
		{[]string{"cat", "dog", "NA"}, []string{"y"}, []string{"NA", "cat", "dog"}, 6, `"NA" counts as a class`},
		{[]string{"EU", "APAC", "NA"}, nil, []string{"APAC", "EU", "NA"}, 6, `"NA" counts as a class`},
		{[]string{"Mild", "Severe", "None"}, nil, []string{"Mild", "None", "Severe"}, 6, `"None" counts as a class`},
		{[]string{"1.5", "2.5", "None"}, nil, nil, 4, `"None" counts as missing`},
	} {
		path := tableOf(t, "x,y", 6, func(row int) string { return fmt.Sprint(row, ",", c.cells[row%3]) })
		d, err := Load(path, Options{Categorical: c.forced})
		require.NoError(t, err)
		assert.Equal(t, c.classes, d.Encoding.Classes)
		assert.Equal(t, c.rows, d.Train.Rows())
		assert.Contains(t, strings.Join(d.Notes, "\n"), c.note)

		again, err := d.Encoding.Read(path)
		require.NoError(t, err)
		assert.Equal(t, d.Train.Y.Data(), again.Y.Data())
		inputs, err := d.Encoding.ReadInputs(path)
		require.NoError(t, err)
		assert.Equal(t, 6, inputs.Rows())
	}
}

func TestOnlyTrainingRowsAreFitted(t *testing.T) {
	d, err := Load(fileOf(t, "a.csv", "c,x,y\np,1,a\nq,3,b\n"), Options{Test: fileOf(t, "b.csv", "c,x,y\nr,,a\nq,100,b\n")})
	require.NoError(t, err)
	assert.Equal(t, []float32{0, 0, 0, 0, 1, 98}, d.Test.X.Data())
	assert.Contains(t, strings.Join(d.Notes, "\n"), `Test set: Categories that were not in the training rows count as none of the known ones: "c" ("r")`)
}

func TestARowOfEmptyCellsGetsAPrediction(t *testing.T) {
	d, err := Load(fileOf(t, "a.csv", "x,y\n1,a\n3,b\n"), Options{})
	require.NoError(t, err)
	for _, text := range []string{"z,x\n,\n0,4\n\n,\n0,1\n", "x\n\"\"\n4\n\n\"\"\n1\n"} {
		set, err := d.Encoding.ReadInputs(fileOf(t, "b.csv", text))
		require.NoError(t, err)
		assert.Equal(t, []float32{0, 2, 0, -1}, set.X.Data())
	}
}

// storedEncoding is in users' checkpoints, so it must keep its meaning.
const storedEncoding = `{"shape":[10],"columns":[
	{"name":"Body Mass","mean":10,"scale":2},
	{"name":"Body Mass","mean":0,"scale":1,"kind":"gap"},
	{"name":"code","mean":0,"scale":1,"kind":"category","category":"007"},
	{"name":"code","mean":0,"scale":1,"kind":"category","category":"Left"},
	{"name":"code","mean":0,"scale":1,"kind":"other"},
	{"name":"ok","mean":0.5,"scale":0.5,"kind":"boolean"},
	{"name":"when","mean":0,"scale":86400,"kind":"date","exact":true,"day_first":true},
	{"name":"when","mean":0,"scale":1,"kind":"sine","period":86400},
	{"name":"when","mean":0,"scale":1,"kind":"cosine","period":86400},
	{"name":"clock","mean":1700000000,"scale":1,"exact":true}
],"target":{"name":"y","mean":0,"scale":1},"classes":["a","b"]}`

func TestAStoredEncodingKeepsItsMeaning(t *testing.T) {
	var e Encoding
	require.NoError(t, json.Unmarshal([]byte(storedEncoding), &e))
	again, err := json.Marshal(e)
	require.NoError(t, err)
	assert.JSONEq(t, storedEncoding, string(again))

	const header = "clock,extra,WHEN,ok,code,body_mass\n"
	set, err := e.ReadInputs(fileOf(t, "a.csv", header+
		"1700000001,z,2/1/1970 06:00,Yes,7,14\n1699999999,z,1970-01-03T00:00:00+12:00,0,LEFT,NA\n,z,,,new,8\n"))
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float32{
		2, 0, 1, 0, 0, 1, 1.25, 1, 0, 1,
		0, 1, 0, 1, 0, -1, 1.5, 0, -1, -1,
		-1, 0, 0, 0, 1, 0, 0, 0, 0, 0,
	}, set.X.Data(), 1e-6)
	assert.Contains(t, strings.Join(set.Notes, "\n"), `"code" ("new")`)

	_, err = e.ReadInputs(fileOf(t, "a.csv", header+"1,z,,maybe,7,14\n"))
	assert.ErrorContains(t, err, `row 2, column "ok": "maybe" is neither true nor false`)
	e.Columns[5].Kind = "embedding"
	_, err = e.ReadInputs(fileOf(t, "a.csv", header+"1,z,,no,7,14\n"))
	assert.ErrorContains(t, err, "this version cannot read")
}
