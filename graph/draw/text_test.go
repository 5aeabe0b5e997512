package draw

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
)

// awkward maps labels to what a reader should see.
var awkward = map[string]string{
	`</text><script>alert(1)</script>`: `</text><script>alert(1)</script>`,
	`a & b &amp; ]]> <!-- '%s'`:        `a & b &amp; ]]> <!-- '%s'`,
	`"]; x -> y [label="\N{a|b}\`:      `"]; x -> y [label="\N{a|b}\`,
	"nul\x00 bell\a\r\nend":            `nul\x00 bell\a\r\nend`,
	"bad\xff\xfe":                      "bad\ufffd\ufffd",
	"\u202eright\uffff":                `\u202eright\uffff`,
	"重み é":                             "重み é",
	strings.Repeat("<", 100_000):       strings.Repeat("<", shortText-1) + "…",
}

// labelled uses the text wherever a picture of two boxes can hold one.
func labelled(text string) *Picture {
	f := must(graph.Singleton(0, []graph.Label{0}, []graph.Label{0}))
	return must(New(must(graph.Compose(f, f)), Style{
		Title: text, Source: []string{text}, Target: []string{text},
		Wire:      func(int) string { return text },
		Operation: func(int) Operation { return Operation{Text: text, Notes: []string{text}} },
	}))
}

const labelsShown = 9 // without the title

func count(texts []string, want string) (n int) {
	for _, text := range texts {
		if text == want {
			n++
		}
	}
	return n
}

func TestLabelsStayText(t *testing.T) {
	for text, want := range awkward {
		p := labelled(text)
		assert.GreaterOrEqual(t, count(parse(t, p.SVG()).texts, want), labelsShown, want)
		assert.Less(t, len(p.HTML()), 32<<10)
	}
	plain := parse(t, labelled("plain").HTML()).elements
	rapid.Check(t, func(t *rapid.T) {
		text := "x" + rapid.OneOf(rapid.String(), rapid.StringMatching(`[<>&"'/a-c\x00-\x1f]*`)).Draw(t, "text")
		require.Equal(t, plain, parse(t, labelled(text+string(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes"))).HTML()).elements)
	})
}

func TestDOTEscapesLabels(t *testing.T) {
	assert.Contains(t, string(labelled(`"\N&`).DOT()), `label="\"\\N&amp;\n\"\\N&amp;"]`)
}

func TestGraphvizShowsTheSameLabels(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	for text, want := range awkward {
		dot := exec.Command("dot", "-Tsvg")
		dot.Stdin = bytes.NewReader(labelled(text).DOT())
		svg, err := dot.Output()
		require.NoError(t, err, want)
		assert.GreaterOrEqual(t, count(parse(t, svg).texts, want), labelsShown, want)
	}
}
