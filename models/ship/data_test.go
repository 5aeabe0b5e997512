package ship

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train"
)

// awkward would end a string or a comment, or start a directive, in either language.
const awkward = "\"); */ ??/ `%s\\ {{é}} x"

// table has every kind of column. A later one also has cells that training never saw.
func table(rows int, later bool) string {
	random := rand.New(rand.NewPCG(uint64(rows), 0))
	pick := func(cells ...string) string { return cells[random.IntN(len(cells))] }
	var out strings.Builder
	w := csv.NewWriter(&out)
	_ = w.Write([]string{"size" + awkward, "colour", "town", "ripe", "picked", "sold", "share", "Größe\nin m", "a b", "a_b", "store_id", "price", "kind"})
	for i := range rows {
		day := time.Date(2019, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(random.IntN(3e4)) * 71 * time.Minute)
		colour, town := pick("red", "dark green", awkward, "", "007", "écru", "ŻÓŁTY", "Ö", "ö"), pick(fmt.Sprint("town ", i%25), fmt.Sprint("town ", i%25), fmt.Sprint("town ", i%25), fmt.Sprint("hamlet ", i))
		if later {
			colour = pick(colour, " RED ", "Dark  Green.", "blue", "n/a", "7", "ÉCRU", "e\u0301cru\u00a0", "żółty", "ＲＥＤ", "O\u0308", "\u200bö", "żółw")
		}
		_ = w.Write([]string{
			pick(fmt.Sprintf("%.2f", 1e4+random.NormFloat64()), fmt.Sprintf("%.2f", 1e4+random.NormFloat64()), "NA"), colour, town, pick("yes", "No", "true", ""),
			day.In(time.FixedZone("", 7200)).Format(pick("2006-01-02 15:04", time.RFC3339, time.DateOnly)), day.Format("2/1/2006"), fmt.Sprint(random.IntN(99), "%"),
			fmt.Sprintf("%.3f", 1+random.Float64()), fmt.Sprintf("%.2f kg", random.Float64()), pick("$1.5", "$2.5", "3"), pick("007", "7", "1000"),
			fmt.Sprintf("%.2f", 500+90*random.NormFloat64()), pick("=1+1", "pear,\nripe", awkward),
		})
	}
	w.Flush()
	return out.String()
}

func runOn(t *testing.T, source, path string, o data.Options) (*train.Run, *data.Dataset) {
	program, err := lang.Parse("net.rdc", []byte(source))
	require.NoError(t, err)
	dataset, err := data.Load(path, o)
	require.NoError(t, err)
	run, err := train.New(program.Network(dataset.Encoding.Outputs()), dataset, models.Options{})
	require.NoError(t, err)
	return run, dataset
}

const smallNetwork = "model = flatten ; dense(8) ; tanh ; dense(outputs)"

func requireAnswers(t *testing.T, run *train.Run, set data.Set, printed string) {
	want, err := run.Predict(set.X)
	require.NoError(t, err)
	rows := rowsOf(t, printed)
	for _, at := range set.Skipped {
		require.Empty(t, strings.Join(rows[at], ""))
		rows = slices.Delete(rows, at, at+1)
	}
	require.Len(t, rows, len(want))
	for i, p := range want {
		if p.Probabilities == nil {
			requireNumbers(t, []float64{p.Value}, rows[i][:1], 1e-5)
			requireNumbers(t, p.Reconstruction, rows[i][1:], 1e-5)
			continue
		}
		require.Equal(t, rowsOf(t, "header\n"+report.Cell(p.Text))[0][0], rows[i][0])
		requireNumbers(t, []float64{p.Probability}, rows[i][1:], 6e-5/p.Probability) // it has four decimals
	}
}

func TestTablesGetTheAnswersOfTheRun(t *testing.T) {
	known, later := fileOf(t, "known.csv", table(300, false)), table(80, true)
	for name, o := range map[string]data.Options{"classes": {Target: "kind"}, "quantity": {Target: "price"}, "reconstruction": {Target: "kind", Reconstruct: true}} {
		t.Run(name, func(t *testing.T) {
			run, _ := runOn(t, smallNetwork, known, o)
			kinds := map[data.Kind]bool{}
			for _, c := range run.Encoding.Columns {
				kinds[c.Kind] = true
			}
			require.Len(t, kinds, 8, "every kind of input")
			inputs, err := run.Encoding.ReadInputs(fileOf(t, "later.csv", later))
			require.NoError(t, err)
			labelled, err := run.Encoding.Read(fileOf(t, "later.csv", later))
			require.NoError(t, err)
			_, loss, err := run.Rehearsal(1, 0)
			require.NoError(t, err)
			twin, _ := runOn(t, smallNetwork, known, o)
			trainer, err := models.NewTrainer(twin.Model, loss, models.SGD{Rate: 0.1})
			require.NoError(t, err)
			first, err := trainer.Step(labelled.X, labelled.Y)
			require.NoError(t, err)

			inBothLanguages(t, run, Options{Entry: Step, Batch: 80, Optimizer: models.SGD{Rate: 0.1}}, name == "classes", func(t *testing.T, program string) {
				stdout, _ := succeed(t, "", later, program)
				requireAnswers(t, run, inputs, stdout)
				stdout, stderr := succeed(t, "", later, program, "-train", fileOf(t, "lessons", later))
				requireNumbers(t, []float64{first}, lossesIn(stderr), 1e-5)
				requireAnswers(t, twin, inputs, stdout)

				requireOtherWaysAgreeOrAreRefused(t, run, program, later)
			})
			_, err = ONNX(run, Options{})
			assert.NoError(t, err)
		})
	}
}

func requireOtherWaysAgreeOrAreRefused(t *testing.T, run *train.Run, program, plain string) {
	header, rows, _ := strings.Cut(plain, "kind\n")
	header += "kind\n"
	rename := func(old, new string) string { return strings.Replace(plain, old, new, 1) }
	replace := func(pairs ...string) string { return header + strings.NewReplacer(pairs...).Replace(rows) }
	for way, input := range map[string]string{
		"a byte order mark":    "\ufeff" + plain,
		"CR LF":                strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":                   strings.ReplaceAll(plain, "\n", "\r"),
		"no last line feed":    strings.TrimSuffix(plain, "\n"),
		"another case":         strings.NewReplacer("colour", "COLOUR", "Größe\nin m", "GRÖßE_IN_M", "store_id", "Store ID").Replace(header) + rows,
		"spaces around quotes": replace(",red,", `, "red" ,`, ",yes,", `, "yes",`),
		"two files in one":     "\n" + plain + "\n  \n" + plain + "\n\n",
	} {
		t.Run(way, func(t *testing.T) {
			inputs, err := run.Encoding.ReadInputs(fileOf(t, "other.csv", input))
			require.NoError(t, err)
			stdout, _ := succeed(t, "", input, program)
			requireAnswers(t, run, inputs, stdout)
		})
	}
	stdout, _ := succeed(t, "", header, program)
	assert.Empty(t, rowsOf(t, stdout))

	emptyRow := strings.Repeat(",", 1+strings.Count(header, ",")) + "\n"
	for _, refused := range []struct{ fault, input string }{
		{"no column", rename("ripe", "raw")},
		{"no column", rename("a_b", "A-B")},
		{"more than one column", rename("kind", "ripe")},
		{"commas", strings.ReplaceAll(plain, ",", ";")},
		{"ripe", replace("yes", "maybe")},
		{"UTF-8", replace(",écru", ",\xe9cru", ",ÉCRU", ",\xc9CRU")},
		{"store_id", replace(",1000,", `,"1,000",`)},
		{"decimal commas", replace("=1+1", `"2,5"`)},
		{"never closed", plain + `"`},
		{"as a total", "note," + header + "a" + emptyRow + "b" + emptyRow + "Total:" + emptyRow},
		{"header", ""},
	} {
		_, stderr, err := execute("", refused.input, program)
		assert.Error(t, err, refused.fault)
		assert.Contains(t, stderr, refused.fault)
	}
}

func TestImagesMayBeGivenAsBytes(t *testing.T) {
	dir, pixels, input := t.TempDir(), []byte{0, 0, 8, 3, 0, 0, 0, 10, 0, 0, 0, 2, 0, 0, 0, 2}, ""
	for i := range byte(10) {
		pixels, input = append(pixels, 25*i, 255, 0, i), input+fmt.Sprintf("%d,255,0,%d\n", 25*i, i)
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "train-images-idx3-ubyte"), pixels, 0o666))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "train-labels-idx1-ubyte"), []byte{0, 0, 8, 1, 0, 0, 0, 10, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1}, 0o666))
	run, _ := runOn(t, smallNetwork, dir, data.Options{})
	set, err := run.Encoding.ReadInputs(dir)
	require.NoError(t, err)
	inBothLanguages(t, run, Options{}, false, func(t *testing.T, program string) {
		stdout, _ := succeed(t, "", input, program, "-bytes")
		requireAnswers(t, run, set, stdout)
	})
}

func TestATextModelContinuesAPrompt(t *testing.T) {
	const cycle = "a\"é\\\n?"
	path := fileOf(t, "cycle.txt", strings.Repeat(cycle, 200))
	run, dataset := runOn(t, "input = i32[4]\nmodel = embedding(outputs, 8) ; dense(outputs)", path, data.Options{Context: 4})
	_, err := run.Continue(dataset, train.Options{Steps: 200, Batch: 8, Optimizer: models.Adam{Rate: 0.3}})
	require.NoError(t, err)
	inBothLanguages(t, run, Options{Entry: Grad, Batch: 100}, false, func(t *testing.T, program string) {
		stdout, stderr := succeed(t, "", cycle+"a→", program, "-length", "11", "-train", path)
		assert.Equal(t, cycle[1:]+cycle, stdout)
		assert.Len(t, lossesIn(stderr), 2)
	})
}
