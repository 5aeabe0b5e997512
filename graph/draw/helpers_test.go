package draw

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// parsed is what a strict XML parser finds in a picture.
type parsed struct {
	texts             []string
	elements, classes map[string]int
}

func parse(t require.TestingT, document []byte) parsed {
	p := parsed{elements: map[string]int{}, classes: map[string]int{}}
	decoder, inside := xml.NewDecoder(bytes.NewReader(document)), ""
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return p
		}
		require.NoError(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			inside = token.Name.Local
			p.elements[inside]++
			for _, a := range token.Attr {
				require.NotRegexp(t, `NaN|Inf|%!`, a.Value)
				if a.Name.Local == "class" {
					p.classes[a.Value]++
				}
			}
		case xml.EndElement:
			inside = ""
		case xml.CharData:
			if inside == "text" {
				p.texts = append(p.texts, string(token))
			}
		}
	}
}

// anyDiagram may have cycles, shared wires, loose wires and operations without ports.
func anyDiagram(t *rapid.T) (*graph.Diagram, Style) {
	var b graph.Builder
	wires := rapid.Int32Range(1, 30).Draw(t, "wires")
	for range wires {
		b.Wire(0)
	}
	some := rapid.SliceOfN(rapid.Int32Range(0, wires-1), 0, 4)
	operations := make([]Operation, rapid.IntRange(0, 24).Draw(t, "operations"))
	for i := range operations {
		b.Operation(0, some.Draw(t, "inputs"), some.Draw(t, "outputs"))
		operations[i] = Operation{Text: "f", Shape: Shape(rapid.IntRange(0, 2).Draw(t, "shape")), Reverse: rapid.Bool().Draw(t, "reverse")}
	}
	return must(b.Build(some.Draw(t, "source"), some.Draw(t, "target"))), Style{
		Operation:     func(x int) Operation { return operations[x] },
		MaxOperations: rapid.IntRange(0, 30).Draw(t, "limit"),
	}
}

// recurrence is an unrolled loop whose every step reads an input and one shared wire.
func recurrence(steps int) *graph.Diagram {
	var b graph.Builder
	shared, state := b.Wire(0), b.Wire(0)
	source := []int32{shared, state}
	for range steps {
		input, next := b.Wire(0), b.Wire(0)
		b.Operation(7, []int32{state, shared, input}, []int32{next})
		source, state = append(source, input), next
	}
	return must(b.Build(source, []int32{state}))
}
