package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data/internal/grid"
)

type spelled []string

func (s *spelled) AddText(text string) { *s = append(*s, text) }

func (s *spelled) AddNumbers(numbers []float64) {
	for _, number := range numbers {
		*s = append(*s, fmt.Sprint(number))
	}
}

const (
	header = `<row><c t="s"><v>0</v></c></row>`
	shared = `<sst><si><t>x</t></si><si><r><t>a_x000D_b</t></r><r><rPr><b/></rPr><t xml:space="preserve"> &amp; c</t></r><rPh><t>no</t></rPh></si></sst>`
	styles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\-mmm\ h:mm"/><numFmt numFmtId="165" formatCode="[Red]0.0 &quot;days&quot;"/></numFmts>
		<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
		<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="20"/><xf numFmtId="46"/></cellXfs></styleSheet>`
)

// read returns the first column of a workbook whose second sheet has the rows.
func read(t *testing.T, properties, rows, sheet string) ([]string, error) {
	return readWith(t, grid.Settings{Sheet: sheet}, properties, rows, `<table ref="A1:A9"/>`)
}

func readWith(t *testing.T, settings grid.Settings, properties, rows, tablePart string) ([]string, error) {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for name, content := range map[string]string{
		"_rels/.rels":     `<Relationship Type="a/officeDocument" Target="/xl/workbook.xml"/>`,
		"xl/workbook.xml": properties + `<sheet name="Old" state="hidden" r:id="a"/><sheet name="Data" r:id="b"/>`,
		"xl/_rels/workbook.xml.rels": `<R Id="a" Type="a/worksheet" Target="a.xml"/><R Id="b" Type="a/worksheet" Target="/xl/B.xml"/>
			<R Id="c" Type="a/sharedStrings" Target="c.xml"/><R Id="d" Type="a/styles" Target="d.xml"/>`,
		"xl/a.xml": `<row><c><v>7</v></c><c><v>9</v></c></row>`,
		"xl/b.xml": "<x:sheetData>" + rows + "</x:sheetData>",
		"xl/c.xml": shared,
		"xl/d.xml": styles,
		"xl/e.xml": tablePart,

		"xl/_rels/b.xml.rels": `<R Id="e" Type="a/table" Target="../xl/e.xml"/>`,
	} {
		part, err := w.Create(name)
		require.NoError(t, err)
		fmt.Fprint(part, content)
	}
	require.NoError(t, w.Close())
	settings.NewStore = func(string, byte) grid.Store { return new(spelled) }
	settings.IsGap = func(text string) bool { return text == "" }
	table, err := grid.Read(settings, func(t *grid.Table) error { return Read(bytes.NewReader(packed.Bytes()), int64(packed.Len()), t) })
	if err != nil {
		return nil, err
	}
	var columns []spelled
	for _, store := range table.Columns {
		columns = append(columns, *store.(*spelled))
		require.Len(t, columns[len(columns)-1], len(table.Lines))
	}
	return columns[0], nil
}

var kinds = map[string]string{
	`<c><v>1.234</v></c>`:                       "1.234",
	`<c t="s"><v>1</v></c>`:                     "a\nb & c",
	`<c t="inlineStr"><is><t>1,5</t></is></c>`:  "1.5",
	`<c t="b"><v>1</v></c>`:                     "true",
	`<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`:     "#DIV/0!",
	`<c><f>1+1</f><v>2</v></c>`:                 "2",
	`<c t="str"><f>"a"</f><v>a</v></c>`:         "a",
	`<c t="d"><v>2024-02-29T00:00:00Z</v></c>`:  "2024-02-29",
	`<c s="1"><v>45351</v></c>`:                 "2024-02-29",
	`<c s="1"><v>1</v></c>`:                     "1900-01-01",
	`<c s="2"><v>45351.354166666664</v></c>`:    "2024-02-29 08:30:00",
	`<c s="3"><v>45351</v></c>`:                 "45351",
	`<c s="4"><v>0.75</v></c>`:                  "18:00:00",
	`<c s="5"><v>1.5</v></c>`:                   "129600",
	`<x:c r="A2" s="99"><x:v>-1E-3</x:v></x:c>`: "-0.001",
}

func TestEveryKindOfCell(t *testing.T) {
	for cell, want := range kinds {
		got, err := read(t, "", header+"<row>"+cell+"</row>", "")
		require.NoError(t, err, cell)
		assert.Equal(t, []string{want}, got, cell)
	}
	got, err := read(t, `<workbookPr date1904="1"/>`, header+`<row><c s="1"><v>1</v></c></row>`, "data")
	require.NoError(t, err)
	assert.Equal(t, []string{"1904-01-02"}, got)
}

func row(cells string) string { return "<row>" + cells + "</row>" }

func TestFormulasThatWereNeverCalculated(t *testing.T) {
	const (
		recalculate = `<calcPr fullCalcOnLoad="1"/>`
		seven, zero = `<c><v>7</v></c>`, `<c><f>A2</f><v>0</v></c>`
	)
	_, err := read(t, recalculate, header+row(seven)+row(zero)+row(zero), "")
	assert.ErrorContains(t, err, "row 3, column A: the formula has no saved value")

	for name, c := range map[string]struct {
		legacy           bool
		properties, rows string
	}{
		"a spreadsheet saved it":    {rows: row(seven) + row(zero)},
		"the writer was given them": {properties: recalculate, rows: row(`<c><f>3+4</f><v>7</v></c>`) + row(zero)},
		"an old run reads it":       {legacy: true, properties: recalculate, rows: row(seven) + row(zero)},
	} {
		got, err := readWith(t, grid.Settings{Legacy: c.legacy}, c.properties, header+c.rows, "")
		require.NoError(t, err, name)
		assert.Equal(t, []string{"7", "0"}, got, name)
	}
}

func TestATablesTotalsRowIsLeftOut(t *testing.T) {
	const table = `<table ref="A1:A4" totalsRowCount="1"/>`
	rows := header + row(`<c><v>1</v></c>`) + row(`<c><v>2</v></c>`) + row(`<c><f>SUM(A2:A3)</f><v>3</v></c>`)
	for legacy, want := range map[bool][]string{false: {"1", "2"}, true: {"1", "2", "3"}} {
		got, err := readWith(t, grid.Settings{Legacy: legacy}, "", rows, table)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestASheetIsChosenByNameOrNumber(t *testing.T) {
	for _, sheet := range []string{"old", "1"} {
		got, err := read(t, "", header, sheet)
		require.NoError(t, err)
		assert.Equal(t, []string{"7"}, got)
	}
	_, err := read(t, "", header, "3")
	assert.ErrorContains(t, err, `no such sheet; the workbook has "Old", "Data"`)
}

func TestBadSheetsAreRefused(t *testing.T) {
	for cell, want := range map[string]string{
		`<c r="AB2"><f>A1</f><v/></c>`: "row 2, column AB: the formula has no saved value",
		`<c t="s"><v>9</v></c>`:        `no string "9"`,
		`<c r="ZZZZ2"/>`:               "out of place",
		`<c><v>1`:                      "damaged",
		strings.Repeat("<a>", 200):     "nest too deeply",
		strings.Repeat("a", 2<<20):     "limit of 1 MiB",
		strings.Repeat("<a/>", 5<<20):  "times its packed size",
	} {
		_, err := read(t, "", header+"<row>"+cell+"</row>", "")
		assert.ErrorContains(t, err, want)
	}
}

func FuzzSheet(f *testing.F) {
	for cell := range kinds {
		f.Add(header + `<row r="3">` + cell + `<c r="C3"><v>1</v></c></row>`)
	}
	f.Fuzz(func(t *testing.T, rows string) {
		if _, err := read(t, "", rows, ""); err != nil {
			require.NotContains(t, err.Error(), "\n")
		}
	})
}
