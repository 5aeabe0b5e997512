package data_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"html"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// survey returns a header and rows with numbers, categories and gaps.
func survey() [][]string {
	random := rand.New(rand.NewPCG(1, 2))
	rows := [][]string{{"town", "income", "height", "balance", "kind"}}
	for i := range 60 {
		row := []string{
			[]string{"Zürich", "São Paulo", "Œuvre €"}[random.IntN(3)],
			strconv.Itoa(1000 + random.IntN(90_000)),
			fmt.Sprintf("%.3f", 1+random.Float64()),
			fmt.Sprintf("%.2f", 2e6*random.NormFloat64()),
			[]string{"café", "thé"}[random.IntN(2)],
		}
		if i%7 == 0 {
			row[(i+1)%4] = ""
		}
		rows = append(rows, row)
	}
	return rows
}

// joined writes rows, with each cell changed by spell.
func joined(rows [][]string, delimiter string, spell func(string) string) string {
	var text strings.Builder
	for _, row := range rows {
		for i, cell := range row {
			if i > 0 {
				text.WriteString(delimiter)
			}
			text.WriteString(spell(cell))
		}
		text.WriteString("\n")
	}
	return text.String()
}

func asIs(cell string) string { return cell }

func quoted(cell string) string { return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"` }

var plainNumber = regexp.MustCompile(`^(-?)(\d+)(\.\d+)?$`)

func localised(thousands, decimal string) func(string) string {
	return func(cell string) string {
		parts := plainNumber.FindStringSubmatch(cell)
		if parts == nil {
			return cell
		}
		whole := parts[2]
		for at := len(whole) - 3; at > 0; at -= 3 {
			whole = whole[:at] + thousands + whole[at:]
		}
		return parts[1] + whole + strings.Replace(parts[3], ".", decimal, 1)
	}
}

// jsonLines leaves out the keys of gaps.
func jsonLines(t testing.TB, rows [][]string) (text string) {
	for _, row := range rows[1:] {
		var members []string
		for i, cell := range row {
			value, err := json.Marshal(cell)
			require.NoError(t, err)
			if plainNumber.MatchString(cell) {
				value = []byte(cell)
			}
			if cell != "" {
				members = append(members, fmt.Sprintf("%q: %s", rows[0][i], value))
			}
		}
		text += "{" + strings.Join(members, ", ") + "}\n"
	}
	return text
}

// sheetOf returns the XML of rows that start at a column and a line.
func sheetOf(rows [][]string, column rune, line int) (text string) {
	for i, row := range rows {
		text += fmt.Sprintf(`<row r="%d">`, line+i)
		for j, cell := range row {
			if address := fmt.Sprintf("%c%d", column+rune(j), line+i); plainNumber.MatchString(cell) {
				text += fmt.Sprintf(`<c r="%s"><v>%s</v></c>`, address, cell)
			} else if cell != "" {
				text += fmt.Sprintf(`<c r="%s" t="inlineStr"><is><t>%s</t></is></c>`, address, html.EscapeString(cell))
			}
		}
		text += "</row>"
	}
	return text
}

// workbookOf returns an xlsx file with sheets named S1, S2 and so on.
func workbookOf(t testing.TB, sheets ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	add := func(name, content string) {
		part, err := w.Create(name)
		require.NoError(t, err)
		fmt.Fprint(part, content)
	}
	names, links := "", ""
	for i, sheet := range sheets {
		names += fmt.Sprintf(`<sheet name="S%d" r:id="r%[1]d"/>`, i+1)
		links += fmt.Sprintf(`<Relationship Id="r%d" Type="a/worksheet" Target="s%[1]d.xml"/>`, i+1)
		add(fmt.Sprintf("xl/s%d.xml", i+1), "<worksheet><sheetData>"+sheet+"</sheetData></worksheet>")
	}
	add("_rels/.rels", `<Relationship Type="a/officeDocument" Target="xl/workbook.xml"/>`)
	add("xl/workbook.xml", "<workbook>"+names+"</workbook>")
	add("xl/_rels/workbook.xml.rels", links)
	require.NoError(t, w.Close())
	return packed.String()
}

func waysOfSaving(t *testing.T, rows [][]string) map[string]string {
	clean := joined(rows, ",", asIs)
	german := joined(rows, ";", localised(".", ","))
	in := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		require.NoError(t, err)
		return encoded
	}
	packed := func(text string) string { return string(gzipped(t, []byte(text))) }
	ending := func(text, end string) string { return strings.ReplaceAll(text, "\n", end) }
	gaps := func(spelling string) string {
		return joined(rows, ",", func(cell string) string { return cmp.Or(cell, spelling) })
	}
	return map[string]string{
		"byte-order mark":       "\ufeff" + joined(rows, ",", quoted),
		"UTF-16LE":              in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ending(joined(rows, "\t", asIs), "\r\n")),
		"UTF-16BE":              in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16LE with no mark": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-16BE with no mark": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"UTF-32":                in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":          in(charmap.Windows1252, clean),
		"CRLF":                  ending(clean, "\r\n"),
		"CR":                    ending(clean, "\r"),
		"CRCRLF":                ending(clean, "\r\r\n"),
		"no final newline":      strings.TrimSpace(clean),
		"tabs":                  joined(rows, "\t", asIs),
		"bars":                  joined(rows, "|", asIs),
		"semicolons":            joined(rows, ";", asIs),
		"decimal commas":        joined(rows, ";", localised("", ",")),
		"quoted decimal commas": joined(rows, ",", func(cell string) string { return quoted(localised(".", ",")(cell)) }),
		"thousands by commas":   joined(rows, ",", func(cell string) string { return quoted(localised(",", ".")(cell)) }),
		"thousands by points":   german,
		"thousands by spaces":   joined(rows, ";", localised(" ", ",")),
		"no-break spaces":       joined(rows, ";", localised("\u00a0", ",")),
		"narrow spaces":         joined(rows, "\t", localised("\u202f", ",")),
		"apostrophes":           joined(rows, ";", localised("'", ".")),
		"sep= line":             "sep=:\n" + joined(rows, ":", asIs),
		"title":                 "Survey\n" + clean,
		"title with commas":     "Survey, spring, 2024\n\n" + clean,
		"padded title":          "Survey,,,,\nYear,2024,,,\n,,,,\n" + clean,
		"comments":              "# by us, for them\n# second\n" + clean + "# the end\n",
		"no header":             joined(rows[1:], ",", asIs),
		"no header, German":     joined(rows[1:], ";", localised("", ",")),
		"title and no header":   "Survey\n\n" + joined(rows[1:], ",", asIs),
		"blank rows":            "\n" + ending(clean, "\n\n \t\n"),
		"rows of delimiters":    ending(clean, "\n,,,,\n\"\", \n"),
		"trailing delimiters":   ending(clean, ",,\n"),
		"trailing in data only": joined(rows[:1], ",", asIs) + ending(joined(rows[1:], ",", asIs), ",\n"),
		"stray spaces":          joined(rows, ",", func(cell string) string { return " " + cell + "\u00a0 " }),
		"spaces around quotes":  joined(rows, " , ", quoted),
		"quoted line breaks":    joined(rows, ",", func(cell string) string { return quoted(cell + "\r\n") }),
		"two files joined":      joined(rows[:30], ",", asIs) + joined(rows[:1], ",", asIs) + joined(rows[30:], ",", asIs),
		"a row of totals":       clean + "Total,99,,,\n",
		"NA":                    gaps("NA"),
		"#N/A":                  gaps("#N/A"),
		"null":                  gaps("null"),
		"gzip":                  packed(clean),
		"JSON Lines":            jsonLines(t, rows),
		"JSON Lines, gzipped":   packed("\ufeff" + ending(jsonLines(t, rows), "\r\n\r\n")),
		"JSON array":            "[" + ending(strings.TrimSpace(jsonLines(t, rows)), ",") + "]",
		"xlsx":                  workbookOf(t, sheetOf(rows, 'A', 1)),
		"xlsx with no header":   workbookOf(t, sheetOf(rows[1:], 'A', 1)),
		"xlsx with a title":     workbookOf(t, sheetOf([][]string{{"Survey"}}, 'C', 2)+sheetOf(rows, 'C', 4)),
		"xlsx with a cover":     workbookOf(t, sheetOf([][]string{{"By", "us"}}, 'A', 1), sheetOf(rows, 'A', 1)),
		"all at once":           packed(in(charmap.Windows1252, ending("sep=;\nEnquête\n;;;;\n"+german, ";\r\n"))),
	}
}

func TestWaysOfSavingGiveTheSameModel(t *testing.T) {
	options := data.Options{Holdout: 0.2, Seed: 1}
	want := load(t, joined(survey(), ",", asIs), options)
	require.Equal(t, 60, want.Train.Rows()+want.Test.Rows())
	weights := trainedWeights(t, want)
	for name, text := range waysOfSaving(t, survey()) {
		t.Run(name, func(t *testing.T) {
			got := load(t, text, options)
			require.Equal(t, want.Train.X.Data(), got.Train.X.Data())
			assert.Equal(t, want.Test.X.Data(), got.Test.X.Data())
			assert.Equal(t, weights, trainedWeights(t, got))
			if !strings.Contains(name, "no header") {
				assert.Equal(t, want.Encoding, got.Encoding)
			}
		})
	}
}

func trainedWeights(t *testing.T, d *data.Dataset) string {
	result, err := train.Fit(models.Dense(d.Encoding.Outputs()), d, train.Options{Epochs: 2})
	require.NoError(t, err)
	return result.WeightsSHA256()
}
