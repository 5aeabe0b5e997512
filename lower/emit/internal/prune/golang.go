package prune

import (
	"bytes"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"path"
	"slices"
	"strings"
)

// goFile is a parsed file.
type goFile struct {
	text []byte
	tree *ast.File
}

func parse(name string, text []byte) (goFile, error) {
	tree, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ParseComments|parser.SkipObjectResolution)
	return goFile{text, tree}, err
}

// unitOf covers a node, the comment above it, and the rest of its last line.
func (f goFile) unitOf(n ast.Node, doc *ast.CommentGroup) *unit {
	start := n.Pos()
	if doc != nil {
		start = doc.Pos()
	}
	u := &unit{start: int(start - f.tree.FileStart), end: int(n.End() - f.tree.FileStart)}
	rest, _, found := bytes.Cut(f.text[u.end:], []byte("\n"))
	if found && (len(rest) == 0 || bytes.HasPrefix(bytes.TrimSpace(rest), []byte("//"))) {
		u.end += len(rest) + 1
	}
	return u
}

// identifiers lists the names within a node, but for those within the given parts of it.
// The type of a composite literal is listed as [literalOf] it too.
func identifiers(n ast.Node, except ...ast.Node) []string {
	var names []string
	ast.Inspect(n, func(n ast.Node) bool {
		if slices.Contains(except, n) {
			return false
		}
		switch n := n.(type) {
		case *ast.Ident:
			names = append(names, n.Name)
		case *ast.CompositeLit:
			if id, ok := n.Type.(*ast.Ident); ok {
				names = append(names, literalOf(id.Name))
			}
		}
		return true
	})
	return names
}

// literalOf is what code mentions when it makes a value of a type.
func literalOf(typeName string) string { return typeName + "{}" }

func (p *pruner) goUnits(name string, text []byte) ([]*unit, error) {
	f, err := parse(name, text)
	if err != nil {
		return nil, err
	}
	var units []*unit
	for _, d := range f.tree.Decls {
		switch d := d.(type) {
		case *ast.GenDecl:
			if d.Tok != token.IMPORT {
				units = append(units, p.declaration(f, d)...)
			}
		case *ast.FuncDecl:
			if d.Name.Name == "init" && d.Recv == nil {
				units = append(units, p.initializer(f, d)...)
			} else {
				units = append(units, p.function(f, d)...)
			}
		}
	}
	return units, nil
}

// declaration keeps a group whole, since its constants may count by iota.
func (p *pruner) declaration(f goFile, d *ast.GenDecl) []*unit {
	var names []string
	for _, spec := range d.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			names = append(names, spec.Name.Name)
		case *ast.ValueSpec:
			for _, name := range spec.Names {
				names = append(names, name.Name)
			}
		}
	}
	u := f.unitOf(d, d.Doc)
	u.isNeeded = func() bool { return slices.ContainsFunc(names, p.isMentioned) }
	units, rows := []*unit{u}, p.optionalRows(f, d)
	for _, row := range rows {
		r := f.unitOf(row, nil)
		r.end += len(rowEnd)
		r.mentions = identifiers(row)
		r.isNeeded = func() bool { return u.live && p.hasFeaturesFor(r.mentions) }
		units = append(units, r)
	}
	u.mentions, u.uses = identifiers(d, rows...), p.Uses[names[0]]
	return units
}

const rowEnd = ",\n"

// optionalRows finds the lines of a variable's table that mention a declaration with needs.
func (p *pruner) optionalRows(f goFile, d *ast.GenDecl) []ast.Node {
	variable, ok := d.Specs[0].(*ast.ValueSpec)
	if !ok || len(variable.Values) != 1 {
		return nil
	}
	table, ok := variable.Values[0].(*ast.CompositeLit)
	if !ok {
		return nil
	}
	var rows []ast.Node
	for _, row := range table.Elts {
		hasNeeds := slices.ContainsFunc(identifiers(row), func(name string) bool { return p.Needs[name] != nil })
		if hasNeeds && bytes.HasPrefix(f.text[row.End()-f.tree.FileStart:], []byte(rowEnd)) {
			rows = append(rows, row)
		}
	}
	return rows
}

// hasFeaturesFor reports whether the model has all that some declarations need.
func (p *pruner) hasFeaturesFor(names []string) bool {
	for _, name := range names {
		if slices.ContainsFunc(p.Needs[name], func(feature string) bool { return !p.features[feature] }) {
			return false
		}
	}
	return true
}

func (p *pruner) function(f goFile, d *ast.FuncDecl) []*unit {
	name := d.Name.Name
	key := name
	u := f.unitOf(d, d.Doc)
	u.isNeeded = func() bool { return p.mentioned[name] }
	if d.Recv != nil {
		receiver := identifiers(d.Recv.List[0].Type)[0]
		key = receiver + "." + name
		// The standard library may call an exported method that nothing here names.
		u.isNeeded = func() bool { return p.mentioned[receiver] && (p.mentioned[name] || token.IsExported(name)) }
	}
	units := []*unit{u}
	var cases []ast.Node
	if p.Dispatch[key] {
		for _, c := range optionalCases(d) {
			cases = append(cases, c)
			units = append(units, p.optionalCase(f, c, u))
		}
	}
	u.mentions, u.uses = identifiers(d, cases...), p.Uses[key]
	return units
}

// optionalCases leaves out the default, and the first case, which keeps the
// switch's variable in use.
func optionalCases(d *ast.FuncDecl) []*ast.CaseClause {
	var cases []*ast.CaseClause
	for _, statement := range d.Body.List {
		if s, ok := statement.(*ast.TypeSwitchStmt); ok {
			for _, c := range s.Body.List[1:] {
				if c := c.(*ast.CaseClause); c.List != nil {
					cases = append(cases, c)
				}
			}
		}
	}
	return cases
}

func (p *pruner) optionalCase(f goFile, c *ast.CaseClause, function *unit) *unit {
	var literals []string
	for _, t := range c.List {
		for _, name := range identifiers(t) {
			literals = append(literals, literalOf(name))
		}
	}
	u := f.unitOf(c, nil)
	u.mentions = identifiers(c)
	u.isNeeded = func() bool { return function.live && slices.ContainsFunc(literals, p.isMentioned) }
	return u
}

// initializer makes a unit of each statement. The function lives if any of them does.
func (p *pruner) initializer(f goFile, d *ast.FuncDecl) []*unit {
	var statements []*unit
	for _, s := range d.Body.List {
		u := f.unitOf(s, nil)
		u.mentions = identifiers(s)
		u.isNeeded = func() bool { return p.hasFeaturesFor(u.mentions) }
		statements = append(statements, u)
	}
	function := f.unitOf(d, d.Doc)
	function.isNeeded = func() bool { return slices.ContainsFunc(statements, func(u *unit) bool { return u.live }) }
	return append(statements, function)
}

// tidy removes the imports that a file does not use, and formats it.
func tidy(text []byte) ([]byte, error) {
	f, err := parse("", text)
	if err != nil {
		return nil, err
	}
	qualifiers := map[string]bool{"_": true}
	for n := range ast.Preorder(f.tree) {
		if selector, ok := n.(*ast.SelectorExpr); ok {
			if id, ok := selector.X.(*ast.Ident); ok {
				qualifiers[id.Name] = true
			}
		}
	}
	var units []*unit
	for _, d := range f.tree.Decls {
		if d, ok := d.(*ast.GenDecl); ok && d.Tok == token.IMPORT {
			group := f.unitOf(d, nil)
			units = append(units, group)
			for _, spec := range d.Specs {
				u := f.unitOf(spec, nil)
				u.live = qualifiers[importName(spec.(*ast.ImportSpec))]
				group.live = group.live || u.live
				units = append(units, u)
			}
		}
	}
	return format.Source(withoutDead(text, units))
}

func importName(spec *ast.ImportSpec) string {
	if spec.Name != nil {
		return spec.Name.Name
	}
	return path.Base(strings.Trim(spec.Path.Value, `"`))
}
