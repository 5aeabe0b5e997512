package rdc_test

import (
	"flag"
	"fmt"
	"go/ast"
	"go/doc/comment"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

var update = flag.Bool("update", false, "rewrite the table in docs/operations.md")

// families gives each source file its section of the table.
var families = []struct{ title, files string }{
	{"Arithmetic", "arithmetic rounding transcendental trigonometry hyperbolic gamma"},
	{"Comparison and conversion", "logic"},
	{"Activations and losses", "activation softmax"},
	{"Shapes and indexing", "shape slice concat index dynamic"},
	{"Reductions and sorting", "reduce statistics sort"},
	{"Products", "matmul einsum attention"},
	{"Linear algebra", "linalg"},
	{"Convolution and pooling", "conv pool"},
	{"Random numbers and the rest", "random wiring"},
}

// operationsIn returns a source file's exported functions that make only values.
func operationsIn(t *testing.T, path string) (operations []*ast.FuncDecl) {
	file := must(parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments))(t)
	for _, declaration := range file.Decls {
		f, ok := declaration.(*ast.FuncDecl)
		if ok && f.Recv == nil && f.Name.IsExported() && makesOnlyValues(f.Type) {
			operations = append(operations, f)
		}
	}
	return operations
}

// makesOnlyValues leaves out a transformation, which takes a function and has several results.
func makesOnlyValues(f *ast.FuncType) bool {
	if f.Results == nil || len(f.Results.List) != 1 {
		return false
	}
	takesFunction := strings.Contains(types.ExprString(f)[len("func"):], "func(")
	isTransformation := takesFunction && f.Results.NumFields() > 1
	return !isTransformation && strings.HasSuffix(types.ExprString(f.Results.List[0].Type), "Value")
}

func textOf(t *testing.T, paths ...string) (text string) {
	for _, path := range paths {
		text += strings.ReplaceAll(string(must(os.ReadFile(path))(t)), "\r\n", "\n")
	}
	return text
}

func TestEveryOperationHasItsCases(t *testing.T) {
	places := map[string]string{
		"a case with known values":  textOf(t, "operations_test.go", "pytorch_test.go"),
		"a case with bad arguments": textOf(t, "misuse_test.go"),
		"a compiled case":           textOf(t, "../lower/operations_test.go"),
		"a row in the docs":         strings.ReplaceAll(operationTable(t), "| `", "rdc."),
	}
	for _, path := range must(filepath.Glob("*.go"))(t) {
		if path == "control.go" || path == "vmap.go" {
			continue // operations that take closures have tests and a section of their own
		}
		for _, f := range operationsIn(t, path) {
			for what, text := range places {
				assert.True(t, regexp.MustCompile(`rdc\.`+f.Name.Name+`\b`).MatchString(text), "%s needs %s", f.Name, what)
			}
		}
	}
}

// kindsOfOperations finds the primitives and the definitions with rules of their
// own in the test cases. The keys are in lower case, without underscores.
func kindsOfOperations(t *testing.T) map[string]string {
	kinds := map[string]string{}
	for _, name := range []string{"flushsubnormal", "randomuniform", "derivekey", "convtranspose", "sumpool", "argmaxpool", "solvetriangular", "updateslice"} {
		kinds[name] = "primitive" // under another name
	}
	for _, c := range slices.Concat(smooth, exact, likePyTorch) {
		build(t, c.f, c.in...).Contains(func(op *rdc.Op) bool {
			name, kind := string(op.Kind), "primitive"
			if op.Kind == prim.Call {
				name, kind = op.Name, "definition"
			}
			kinds[strings.ReplaceAll(name, "_", "")] = kind
			return false
		})
	}
	return kinds
}

func operationTable(t *testing.T) string {
	var table strings.Builder
	kinds, links := kindsOfOperations(t), regexp.MustCompile(`\[([A-Z]\w+)\]`)
	printer := comment.Printer{TextWidth: -1}
	for _, family := range families {
		fmt.Fprintf(&table, "\n### %s\n\n| operation | kind | what it does |\n| --- | --- | --- |\n", family.title)
		for file := range strings.FieldsSeq(family.files) {
			for _, f := range operationsIn(t, file+".go") {
				meaning := strings.TrimSpace(string(printer.Text(new(comment.Parser).Parse(f.Doc.Text()))))
				meaning = strings.TrimPrefix(meaning, f.Name.Name+" ")
				meaning = strings.ReplaceAll(links.ReplaceAllString(meaning, "`$1`"), "|", `\|`)
				fmt.Fprintf(&table, "| `%s(%s)` | %s | %s |\n", f.Name, parametersOf(f), kinds[strings.ToLower(f.Name.Name)], meaning)
			}
		}
	}
	return table.String()
}

func parametersOf(f *ast.FuncDecl) string {
	var names []string
	for _, field := range f.Type.Params.List {
		for _, name := range field.Names {
			names = append(names, name.Name)
		}
		if _, variadic := field.Type.(*ast.Ellipsis); variadic {
			names[len(names)-1] += "..."
		}
	}
	return strings.Join(names, ", ")
}

func TestTableOfOperationsIsCurrent(t *testing.T) {
	const path, marker = "../docs/operations.md", "<!-- The rest is written by: go test ./rdc -run Table -update -->\n"
	prose, table, found := strings.Cut(textOf(t, path), marker)
	require.True(t, found, "%s has lost its marker", path)
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(prose+marker+operationTable(t)), 0o600))
		return
	}
	assert.Equal(t, operationTable(t), table, "run: go test ./rdc -run Table -update")
}
