package main

import (
	"fmt"
	"go/constant"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
)

const heading = "The exported API, as Go declarations. `.ci/check-api -update` writes this file.\n"

// declarations writes the exported API as Go source, a section for each package.
// Unlike apidiff's own export data, that can be reviewed, and any later Go reads it.
func (m *module) declarations() string {
	sections := map[string]*section{}
	for object := range m.reachable() {
		p := object.Pkg()
		if sections[p.Path()] == nil {
			sections[p.Path()] = &section{pkg: p, imports: map[string]string{}}
		}
		sections[p.Path()].names = append(sections[p.Path()].names, object.Name())
	}
	text := heading
	for _, path := range slices.Sorted(maps.Keys(sections)) {
		text += fmt.Sprintf("\n-- %s --\n%s", path, sections[path])
	}
	return text
}

// A section is what users can reach of one package.
type section struct {
	pkg     *types.Package
	names   []string
	imports map[string]string // paths by local name
}

func (s *section) String() string {
	var body, imports strings.Builder
	slices.Sort(s.names)
	for _, name := range s.names {
		body.WriteString(s.declare(s.pkg.Scope().Lookup(name)) + "\n")
	}
	for _, name := range slices.Sorted(maps.Keys(s.imports)) {
		if imported := s.imports[name]; name == path.Base(imported) {
			fmt.Fprintf(&imports, "import %q\n", imported)
		} else {
			fmt.Fprintf(&imports, "import %s %q\n", name, imported)
		}
	}
	return fmt.Sprintf("package %s\n%s\n%s", s.pkg.Name(), &imports, &body)
}

// qualify imports a package under a name that is free.
func (s *section) qualify(p *types.Package) string {
	if p == s.pkg {
		return ""
	}
	name := p.Name()
	for s.imports[name] != "" && s.imports[name] != p.Path() || slices.Contains(s.names, name) {
		name += "_"
	}
	s.imports[name] = p.Path()
	return name
}

func (s *section) spell(t types.Type) string { return types.TypeString(t, s.qualify) }

func (s *section) declare(object types.Object) string {
	switch object := object.(type) {
	case *types.Const:
		if basic, ok := object.Type().(*types.Basic); ok && basic.Info()&types.IsUntyped != 0 {
			return fmt.Sprintf("const %s = %s", object.Name(), literal(object))
		}
		return fmt.Sprintf("const %s %s = %s", object.Name(), s.spell(object.Type()), literal(object))
	case *types.Var:
		return fmt.Sprintf("var %s %s", object.Name(), s.spell(object.Type()))
	case *types.Func:
		return "func " + s.function(object)
	}
	if alias, ok := object.Type().(*types.Alias); ok {
		return fmt.Sprintf("type %s%s = %s", object.Name(), s.parameters(alias.TypeParams()), s.spell(alias.Rhs()))
	}
	named := object.Type().(*types.Named)
	var methods []string
	for method := range named.Methods() {
		if promised(method, s.pkg) {
			methods = append(methods, fmt.Sprintf("\nfunc (%s) %s", s.spell(method.Signature().Recv().Type()), s.function(method)))
		}
	}
	slices.Sort(methods)
	return fmt.Sprintf("type %s%s %s%s", object.Name(), s.parameters(named.TypeParams()), s.structure(named), strings.Join(methods, ""))
}

// function leaves out the names of parameters and results. They are no promise,
// and the compiler invents some, such as #rv1.
func (s *section) function(f *types.Func) string {
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var variables []*types.Var
		for variable := range tuple.Variables() {
			variables = append(variables, types.NewParam(0, nil, "", variable.Type()))
		}
		return types.NewTuple(variables...)
	}
	original := f.Signature()
	plain := types.NewSignatureType(nil, nil, nil, unnamed(original.Params()), unnamed(original.Results()), original.Variadic())
	return f.Name() + s.parameters(original.TypeParams()) + strings.TrimPrefix(s.spell(plain), "func")
}

func (s *section) parameters(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var parameters []string
	for p := range list.TypeParams() {
		parameters = append(parameters, p.Obj().Name()+" "+s.spell(p.Constraint()))
	}
	return "[" + strings.Join(parameters, ", ") + "]"
}

// structure spells what a type is made of. Of private fields it keeps only what
// users can tell: whether they forbid ==.
func (s *section) structure(named *types.Named) string {
	fields, ok := named.Underlying().(*types.Struct)
	if !ok {
		return s.spell(named.Underlying())
	}
	var lines, private string
	for i := range fields.NumFields() {
		field := fields.Field(i)
		if !visible(field) {
			if !types.Comparable(field.Type()) {
				private = "\n\t_ func() // not comparable"
			}
			continue
		}
		lines += "\n\t"
		if !field.Embedded() {
			lines += field.Name() + " "
		}
		lines += s.spell(field.Type())
		if tag := fields.Tag(i); tag != "" {
			lines += fmt.Sprintf(" %#q", tag)
		}
	}
	if lines+private == "" {
		return "struct{}"
	}
	return "struct {" + lines + private + "\n}"
}

// literal spells a constant exactly, and in a way that keeps its kind.
func literal(c *types.Const) string {
	value := c.Val()
	if c.Type() == types.Typ[types.UntypedRune] {
		code, _ := constant.Int64Val(value)
		return strconv.QuoteRune(rune(code))
	}
	text := value.ExactString()
	if whole := !strings.ContainsAny(text, ".p"); whole && (value.Kind() == constant.Float || c.Type() == types.Typ[types.UntypedFloat]) {
		return "1.0 * " + text // which may be a fraction
	}
	return text
}
