package data

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func fileOf(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func spell(e *Encoding, tokens []int32) string {
	var text strings.Builder
	for _, token := range tokens {
		text.WriteString(e.Label(int(token)))
	}
	return text.String()
}

func TestTheEndOfATextIsHeldOut(t *testing.T) {
	d, err := Load(fileOf(t, "a.txt", "\ufeff"+"añ😀日\nbcdXYZW"), Options{Context: 3, Holdout: 0.2})
	require.NoError(t, err)
	assert.Len(t, d.Encoding.Classes, 12)
	assert.Equal(t, "añ😀日\nb", spell(d.Encoding, d.Train.X.Int32s()))
	assert.Equal(t, "ñ😀日\nbc", spell(d.Encoding, d.Train.Y.Int32s()))
	assert.Equal(t, "XYZ", spell(d.Encoding, d.Test.X.Int32s()))
	assert.Equal(t, "YZW", spell(d.Encoding, d.Test.Y.Int32s()))
	assert.Same(t, &d.Train.X.Int32s()[1], &d.Train.Y.Int32s()[0])
}

func TestWindowsDependOnTheSeedAndStepAlone(t *testing.T) {
	d, err := Load(fileOf(t, "a.txt", "abcdefXYZ"), Options{Context: 2, Holdout: 0.1})
	require.NoError(t, err)
	var batch Set
	draw := func(seed uint64, step int) []int32 {
		batch = d.Train.Windows(batch, 50, seed, step)
		return slices.Clone(batch.X.Int32s())
	}
	first := draw(1, 1)
	assert.NotEqual(t, first, draw(1, 2))
	assert.NotEqual(t, first, draw(2, 1))
	assert.Equal(t, first, draw(1, 1))

	seen := map[string]string{}
	for row := range batch.Rows() {
		seen[spell(d.Encoding, batch.X.Int32s()[2*row:][:2])] = spell(d.Encoding, batch.Y.Int32s()[2*row:][:2])
	}
	assert.Equal(t, map[string]string{"ab": "bc", "bc": "cd", "cd": "de", "de": "ef"}, seen)
}

func TestTextIsToldFromATable(t *testing.T) {
	content := "x,y\n" + strings.Repeat("1,a\n2,b\n", 20)
	for _, c := range []struct {
		name    string
		options Options
		text    bool
	}{
		{"a.txt", Options{}, true},
		{"A.MD", Options{}, true},
		{"a.txt", Options{Target: "y"}, false},
		{"a.csv", Options{}, false},
		{"a", Options{}, false},
		{"a.csv", Options{Context: 4}, true},
	} {
		d, err := Load(fileOf(t, c.name, content), c.options)
		require.NoError(t, err)
		assert.Equal(t, c.text, d.Encoding.Text, c)
	}
}

func TestBadText(t *testing.T) {
	for content, message := range map[string]string{
		"":            "is empty",
		"aaaaaaaa":    "nothing to learn",
		"abc":         "too few for a context of 3",
		"ab\nc\xffde": "line 2 is not UTF-8",
		"a\x00b\x00":  "line 1 is not UTF-8",
	} {
		_, err := Load(fileOf(t, "a.txt", content), Options{Context: 3})
		assert.ErrorContains(t, err, message)
	}
	e := &Encoding{Shape: []int{2}, Classes: []string{"\n", "a"}, Text: true}
	_, err := e.Read(fileOf(t, "other", "aa\naé"))
	assert.ErrorContains(t, err, `line 2: the character "é" is not in`)
	_, err = e.Read(t.TempDir())
	assert.ErrorContains(t, err, "text must be one file")
	_, err = Load(fileOf(t, "a.txt", "To be,\nor, not, to be"), Options{Encoding: &Encoding{Shape: []int{1}}})
	assert.ErrorContains(t, err, "not trained on text")
}

func TestReconstructionLeavesOutLabels(t *testing.T) {
	for _, c := range []struct {
		content, target string
		inputs          int
	}{
		{"a,b,c\n1,2,3\n4,5,6\n", "", 3},
		{"a,b,c\n1,2,3\n4,5,6\n", "a", 2},
		{"a,b,Label\n1,2,3\n4,5,6\n", "", 2},
		{"a,b,c\n1,2,cat\n4,5,\n", "", 2},
	} {
		d, err := Load(fileOf(t, "a.csv", c.content), Options{Reconstruct: true, Target: c.target})
		require.NoError(t, err)
		assert.Equal(t, c.inputs, d.Encoding.Outputs(), c)
		assert.Same(t, d.Train.X, d.Train.Y)
	}
}

func TestAGivenEncodingIsKept(t *testing.T) {
	first, err := Load(fileOf(t, "a.csv", "x,y\n1,a\n3,b\n"), Options{})
	require.NoError(t, err)
	second, err := Load(fileOf(t, "b.csv", "y,x\nb,12\n"), Options{Encoding: first.Encoding})
	require.NoError(t, err)
	assert.Equal(t, []float32{10}, second.Train.X.Float32s())
	assert.Equal(t, []int32{1}, second.Train.Y.Int32s())
}
