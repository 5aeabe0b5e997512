package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/txtar"
)

// module is the code as it is today.
type module struct {
	path     string
	public   []*types.Package
	compiled types.Importer
}

// loadModule reads compiled packages with the standard library's importer,
// which understands its own Go's compiler however new that is.
func loadModule(root string) (*module, error) {
	path, err := output(root, "go", "list", "-m")
	if err != nil {
		return nil, err
	}
	listing, err := output(root, "go", "list", "-export", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}} {{.Export}}{{end}}`, "./...")
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	m := &module{path: path, compiled: importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (_ io.ReadCloser, err error) {
		if files[path] == "" {
			if files[path], err = output(root, "go", "list", "-export", "-f", "{{.Export}}", path); err != nil {
				return nil, err
			}
		}
		return os.Open(files[path])
	})}
	for line := range strings.SplitSeq(listing, "\n") {
		path, file, _ := strings.Cut(line, " ")
		files[path] = file
		if slices.Contains(strings.Split(path, "/"), "internal") {
			continue
		}
		p, err := m.compiled.Import(path)
		if err != nil {
			return nil, err
		}
		m.public = append(m.public, p)
	}
	return m, nil
}

func (m *module) owns(p *types.Package) bool {
	return p != nil && strings.HasPrefix(p.Path()+"/", m.path+"/")
}

// compare has apidiff judge two texts of [module.declarations].
func (m *module) compare(recorded, current string) (apidiff.Report, error) {
	before, errBefore := m.parse(recorded)
	after, errAfter := m.parse(current)
	if err := errors.Join(errBefore, errAfter); err != nil {
		return apidiff.Report{}, err
	}
	report := apidiff.ModuleChanges(before, after)
	report.Changes = append(report.Changes, narrowedConstraints(before, after)...)
	return report, nil
}

func (m *module) parse(declarations string) (*apidiff.Module, error) {
	sections := txtar.Parse([]byte(declarations)).Files
	r := &recordImporter{sections: sections, others: m.compiled, checked: map[string]*types.Package{}}
	parsed := &apidiff.Module{Path: m.path}
	for _, section := range sections {
		p, err := r.Import(section.Name)
		if err != nil {
			return nil, err
		}
		parsed.Packages = append(parsed.Packages, p)
	}
	return parsed, nil
}

// recordImporter type-checks the packages of a record, and finds others compiled.
type recordImporter struct {
	sections []txtar.File
	others   types.Importer
	checked  map[string]*types.Package // nil while one is being checked
}

func (r *recordImporter) Import(path string) (*types.Package, error) {
	at := slices.IndexFunc(r.sections, func(section txtar.File) bool { return section.Name == path })
	if at < 0 {
		return r.others.Import(path)
	}
	if p, started := r.checked[path]; p != nil {
		return p, nil
	} else if started {
		return nil, fmt.Errorf("%s imports itself", path)
	}
	r.checked[path] = nil
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, r.sections[at].Data, 0)
	if err != nil {
		return nil, err
	}
	for _, declaration := range file.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok {
			function.Body = &ast.BlockStmt{} // a generic function must have one
		}
	}
	config := types.Config{Importer: r, IgnoreFuncBodies: true}
	r.checked[path], err = config.Check(path, positions, []*ast.File{file}, nil)
	return r.checked[path], err
}
