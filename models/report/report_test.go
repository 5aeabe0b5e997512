package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func html(t require.TestingT, r Report) string {
	var text strings.Builder
	require.NoError(t, writePage(&text, r))
	return text.String()
}

func history(epochs int, classification bool) (h []Epoch) {
	for i := 1; i <= epochs; i++ {
		x := 1 / float64(i)
		h = append(h, Epoch{i, 10 * i, x, &Metrics{x + 0.001*float64(i), classification, 1 - x/2, 3 * x}, float64(i)})
	}
	return h
}

func classifier(classes, rows int) Report {
	random := rand.New(rand.NewPCG(1, 2))
	r := Report{History: history(20, true)}
	for i := range classes {
		r.Classes = append(r.Classes, fmt.Sprint("A rather long name of the class with number ", i))
	}
	for i := range rows {
		r.Actual = append(r.Actual, float64(i%classes))
		r.Predicted = append(r.Predicted, float64((i+int(random.ExpFloat64()*0.8))%classes))
	}
	return r
}

func regression(rows int) Report {
	random := rand.New(rand.NewPCG(1, 2))
	r := Report{History: history(rows/10, false)}
	for range rows {
		x := 3e5 + 5e4*random.NormFloat64()
		r.Actual, r.Predicted = append(r.Actual, x+1e4*random.NormFloat64()), append(r.Predicted, x)
	}
	return r
}

func TestMetricsFile(t *testing.T) {
	dir := t.TempDir()
	for want, h := range map[string][]Epoch{
		"epoch,steps,train_loss,seconds\n":                                                          nil,
		"epoch,steps,train_loss,seconds\n1,5,NaN,0.000\n2,9,-0.5,1.500\n":                           {{1, 5, math.Inf(1), nil, 0}, {2, 9, -0.5, nil, 1.5}},
		"epoch,steps,train_loss,test_loss,test_accuracy,seconds\n1,10,1,1.001,0.5,1.000\n":          history(1, true),
		"epoch,steps,train_loss,test_loss,test_rmse,seconds\n1,10,1,1.001,3,1.000\n2,0,0,,,0.000\n": append(history(1, false), Epoch{Epoch: 2}),
	} {
		require.NoError(t, Write(dir, Report{History: h}))
		got, err := os.ReadFile(filepath.Join(dir, MetricsFile))
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
	}
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, files, 2, "no draft is left")
}

func TestAFailedWriteNamesTheFileAndLeavesNoDraft(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, MetricsFile), 0o777))
	assert.ErrorContains(t, WriteMetrics(dir, nil), "cannot write "+filepath.Join(dir, MetricsFile))
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, files, 1)
	assert.ErrorContains(t, Write(t.TempDir(), Report{Actual: []float64{1}}), "1 actual values but 0 predicted")
}

func TestUsersTextStaysText(t *testing.T) {
	const name = `"><script>x</script><img src=a>` + "\x1b\u202e"
	for _, classes := range []int{2, 30} {
		r := classifier(classes, 300)
		r.Title, r.Target, r.Status, r.Notes, r.Classes[0] = name, name, name, []string{name}, name
		page := html(t, r)
		assert.NotRegexp(t, "<script|<img|\x1b|\u202e", page)
		assert.Contains(t, page, "&lt;script&gt;x")
	}
}

func TestConfusionCounts(t *testing.T) {
	r := Report{Classes: []string{"cat", "dog", "\n"}, Actual: []float64{0, 0, 0, 1, 1, 1}, Predicted: []float64{0, 0, 1, 1, 7, math.NaN()}}
	text := strings.Join(strings.Fields(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(html(t, r), " ")), " ")
	assert.Contains(t, text, `cat 2 1 0 66.7% dog 0 1 0 100.0% &#34;\n&#34; 0 0 0 – precision 100.0% 50.0% –`)
	assert.Contains(t, text, "usable value: 2.")

	many := newConfusion(classifier(30, 0).Classes, []float64{3, 4, 4, 4, 5}, []float64{9, 2, 2, 4, 5})
	assert.Equal(t, []mistake{{many.Classes[4].Name, many.Classes[2].Name, 2}, {many.Classes[3].Name, many.Classes[9].Name, 1}}, many.Mistakes)
	assert.Equal(t, []class{many.Classes[3], many.Classes[4]}, many.Weakest)
}

func TestTheHeadlineIsOfTheKeptEpoch(t *testing.T) {
	r := Report{History: history(4, false), Kept: 2, Actual: []float64{1, 5}, Predicted: []float64{1, 1}}
	assert.Equal(t, figure{"Test RMSE", "1.5", "guessing the mean gives 2"}, r.figures()[0])
	assert.Contains(t, html(t, r), "weights kept, epoch 2")
	assert.Equal(t, "99.9%", percent(0.99999))
}

func TestThePageStaysSmall(t *testing.T) {
	for _, r := range []Report{regression(200_000), classifier(20_000, 100_000)} {
		assert.Less(t, len(html(t, r)), 200_000)
	}
}

func TestAnyNumbersAreDrawnInsideTheChart(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 2), rapid.SampledFrom([]float64{0, 1, 9e149, -9e149, math.NaN(), math.Inf(-1)}))
	rapid.Check(t, func(t *rapid.T) {
		var r Report
		classification := rapid.Bool().Draw(t, "classification")
		for i, x := range rapid.SliceOfN(number, 1, 4).Draw(t, "xs") {
			y := number.Draw(t, "y")
			r.History = append(r.History, Epoch{Epoch: i + 1, TrainLoss: x, Test: &Metrics{y, classification, math.Abs(math.Sin(x)), y}})
			r.Actual, r.Predicted = append(r.Actual, x), append(r.Predicted, y)
		}
		for _, path := range regexp.MustCompile(` d="([^"]*)"`).FindAllStringSubmatch(html(t, r), -1) {
			require.NotRegexp(t, `NaN|Inf|-|\d{4}`, path[1])
		}
	})
}

func TestCellsAreNeitherFormulasNorControlCodes(t *testing.T) {
	for text, want := range map[string]string{
		"@SUM(A1)": "'@SUM(A1)", " =1": "' =1", "\ufeff=1": "'\ufeff=1", "-1+2": "'-1+2", "+1e3": "+1e3", "-.5": "-.5", "": `""`,
		"\tx": "\"'\tx\"", "a;=1": `"a;=1"`, `a"`: `"a"""`, "\x1b[2J\u009b\r": `\x1b[2J\x9b\x0d`, "é\x9b": "é\ufffd",
	} {
		assert.Equal(t, want, Cell(text))
	}
}

func TestOnlyItsOwnFilesAreReplaced(t *testing.T) {
	for _, name := range []string{MetricsFile, PageFile} {
		dir, linked := t.TempDir(), t.TempDir()
		require.NoError(t, Write(dir, Report{History: history(2, true)}))
		require.NoError(t, CheckFolder(dir))
		if os.Symlink(filepath.Join(dir, name), filepath.Join(linked, name)) == nil {
			assert.ErrorContains(t, Write(linked, Report{}), "did not write")
		}

		const mine = "epoch,loss\n1,2\n"
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(mine), 0o600))
		assert.ErrorContains(t, Write(dir, Report{}), "did not write "+filepath.Join(dir, name))
		content, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		assert.Equal(t, mine, string(content))
	}
}
