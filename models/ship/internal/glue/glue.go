// Package glue writes the Go and C around a model's compiled functions: what
// turns text into their numbers, and the program that calls them.
//
// Text from a model reaches a template's output only through quote.
package glue

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"go/format"
	"slices"
	"strings"
	"sync"
	"text/template"

	"github.com/rdcc/rdcc/models/internal/gaps"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/rdc"
)

//go:embed templates
var sources embed.FS

var templates = sync.OnceValue(func() *template.Template {
	goTypes := map[rdc.DType]string{rdc.F32: "float32", rdc.F64: "float64", rdc.I32: "int32", rdc.I64: "int64"}
	cTypes := map[rdc.DType]string{rdc.F32: "float", rdc.F64: "double", rdc.I32: "int32_t", rdc.I64: "int64_t"}
	return template.Must(template.New("").Funcs(template.FuncMap{
		"quote": quote, "cell": report.Cell, "upper": strings.ToUpper, "lower": strings.ToLower,
		"join": strings.Join, "spellings": spellings, "blanks": blanks,
		"gaps":       func() []string { return gaps.Spellings },
		"errors":     func() []string { return gaps.Errors },
		"infinities": func() []string { return gaps.Infinities },
		"truths":     func() []string { return gaps.Truths },
		"falsehoods": func() []string { return gaps.Falsehoods },
		"totals":     func() []string { return gaps.Totals },
		"goType":     func(t rdc.Type) string { return goTypes[t.DType] },
		"cType":      func(t rdc.Type) string { return cTypes[t.DType] },
	}).ParseFS(sources, "templates/*.txt"))
})

// quote makes a string literal that means the same bytes in Go and in C.
func quote(text string) string {
	literal := []byte{'"'}
	for _, b := range []byte(text) {
		if ' ' <= b && b <= '~' && b != '"' && b != '\\' && b != '?' { // ? may start a trigraph
			literal = append(literal, b)
		} else {
			literal = fmt.Appendf(literal, `\%03o`, b)
		}
	}
	return string(literal) + `"`
}

// Go returns files for the model's package.
func Go(m Model) (map[string][]byte, error) {
	files, err := m.render("", []string{"data.go"}, "main.go")
	for name, text := range files {
		files[name], err = format.Source(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return files, err
}

// C returns files to compile beside the model's.
func C(m Model) (map[string][]byte, error) {
	return m.render(m.Name+"_", []string{"data.h", "data.c"}, "main.c")
}

func (m Model) render(prefix string, forData []string, program string) (map[string][]byte, error) {
	var names []string
	if m.Encoding != nil {
		names = forData
	}
	if m.Main {
		if m.X.DType == rdc.Bool || slices.ContainsFunc(m.Answers, func(p rdc.Port) bool { return p.Type.DType == rdc.Bool }) {
			return nil, errors.New("a main program reads and prints numbers, but the model takes or gives bools")
		}
		names = append(names, program)
	}
	files := map[string][]byte{}
	for _, name := range names {
		var text bytes.Buffer
		if err := templates().ExecuteTemplate(&text, name+".txt", m); err != nil {
			return nil, err
		}
		files[prefix+name] = text.Bytes()
	}
	return files, nil
}
