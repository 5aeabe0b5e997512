package ship

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data"
)

func TestAProgramReadsAllButWhatQuirksNames(t *testing.T) {
	const header = "amount,born,paid,ok,shop,y\n"
	known := header
	for i := range 60 {
		known += fmt.Sprintf("%d.5,%d/%d/%d,2020-01-%02d,%s,%s,%d.25\n",
			i*i, 1+i%28, 1+i%12, 50+i%40, 1+i%28, []string{"Y", "N"}[i%2], []string{"a", "b", ""}[i%3], i)
	}
	knownPath := fileOf(t, "known.csv", known)
	run, _ := runOn(t, smallNetwork, knownPath, data.Options{})
	quirks, err := run.Encoding.Quirks(knownPath)
	require.NoError(t, err)
	require.Empty(t, quirks)

	usual := []string{"7.5", "2/3/1970", "2020-01-05", "yes", "a", "1.5"}
	columns := []struct{ plain, quirky []string }{
		{[]string{"$5", "12 %", "-inf", "#DIV/0!", "####", "007"}, []string{"(5)", "5-", "2.4K", "5 €", "-$5", `"1,234.5"`, "1:02:03"}},
		{[]string{"25/12/55", "25-12-99", "1.2.05", "25/12/1955 7:05", "#REF!"}, []string{"25/12/55 7:05 PM", "Dec-55", "25 Dec 1955", "20000"}},
		{[]string{"2020/1/5", "2020-01-05T07:00:00.5+01:00"}, []string{"5/1/2020", "05.01.20", "2020-01", "2020Q1", "2020-01-05-07:00:00"}},
		{[]string{"y", "F", "TRUE", "0"}, nil},
		{[]string{"#VALUE!", "inf"}, nil},
	}
	inBothLanguages(t, run, Options{}, true, func(t *testing.T, program string) {
		for i, column := range columns {
			for n, cell := range append(column.plain, column.quirky...) {
				row := append([]string{}, usual...)
				row[i] = cell
				input := header + strings.Join(usual, ",") + "\n" + strings.Join(row, ",") + "\n"
				path := fileOf(t, "new.csv", input)
				inputs, err := run.Encoding.ReadInputs(path)
				require.NoError(t, err, cell)
				quirks, err := run.Encoding.Quirks(path)
				require.NoError(t, err, cell)
				stdout, _, refusal := execute("", input, program)
				if n < len(column.plain) {
					assert.Empty(t, quirks, cell)
					require.NoError(t, refusal, cell)
					requireAnswers(t, run, inputs, stdout)
					continue
				}
				assert.Error(t, refusal, cell)
				require.Len(t, quirks, 1, cell)
				assert.Contains(t, quirks[0], strings.Split(header, ",")[i])
			}
		}
	})
}
