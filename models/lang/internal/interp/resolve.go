package interp

import (
	"maps"
	"slices"
	"strconv"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
)

// resolver checks the names of one definition, and labels its calls.
type resolver struct {
	*Module
	all    []*syntax.Statement
	locals map[string]bool
	labels map[string]int // how often each has been asked for
	fresh  []string       // the names that patterns have bound
}

// settings are read by the tools. The file itself cannot see them, since the data overrides them.
var settings = []string{"input", "outputs", "target"}

func (m *Module) resolve(definitions []*syntax.Statement) {
	for _, s := range definitions {
		name := s.Names[0].Text
		if earlier := m.globals[name]; earlier != nil {
			m.source.Failf(s.At, "%s is already defined, on line %d", name, m.line(earlier.At))
		}
		r := &resolver{Module: m, all: definitions, locals: map[string]bool{}, labels: map[string]int{}}
		switch {
		case name == "target":
			if s.Keyword == "block" || s.Value.Kind != syntax.Name || s.Value.Text != "input" {
				m.source.Failf(s.At, `the data gives the target, unless the file says "target = input"`)
			}
		case s.Keyword == "block":
			m.blocks[name] = r.block(s)
		default:
			r.expression(s.Value)
		}
		m.globals[name] = s
	}
	if m.globals["model"] != nil {
		return
	}
	if near := nearest("model", slices.Collect(maps.Keys(m.globals))); near != "" {
		m.source.Failf(m.globals[near].At, "the file defines %s but no model", near)
	}
	m.source.Failf(0, "the file defines no model: add a line such as model = flatten ; dense(outputs)")
}

func (m *Module) line(at syntax.Pos) int { return m.source.Errorf(at, "").Line }

func (r *resolver) block(s *syntax.Statement) *function {
	f := &function{name: s.Names[0].Text, block: s, immediate: len(s.Parameters) == 0}
	if len(s.Parameters) > MaxParameters {
		r.source.Failf(s.At, "a block has at most %d parameters", MaxParameters)
	}
	for _, p := range s.Parameters {
		if f.position(p.Name.Text) >= 0 {
			r.source.Failf(p.Name.At, "%s has two parameters called %s", f.name, p.Name.Text)
		}
		f.parameters = append(f.parameters, parameter{name: p.Name.Text, optional: p.Default != nil})
	}
	// A pattern may name any parameter, but a default only what comes before it.
	for _, p := range s.Parameters {
		r.expression(p.Default)
		r.locals[p.Name.Text] = true
	}
	for _, p := range s.Parameters {
		r.pattern(p.Pattern)
	}
	if !r.statements(s.Body) {
		r.source.Failf(s.At, "%s can reach its end without a return", f.name)
	}
	return f
}

// statements reports whether every path through them returns or fails.
func (r *resolver) statements(body []*syntax.Statement) (ends bool) {
	for _, s := range body {
		if ends {
			r.source.Failf(s.At, "this can never run: the block has already returned or failed")
		}
		r.expression(s.Value)
		if s.Keyword == "if" {
			outer := len(r.fresh)
			r.pattern(s.Type)
			ends = r.statements(s.Body)
			for _, name := range r.fresh[outer:] {
				delete(r.locals, name)
			}
			r.fresh = r.fresh[:outer]
			ends = r.statements(s.Else) && ends
			continue
		}
		r.expression(s.Type)
		for _, name := range s.Names {
			r.locals[name.Text] = true
		}
		if s.Keyword == "param" {
			s.Names[0].Label = r.label(s.Names[0].Text)
		}
		r.statements(s.Body)
		ends = s.Keyword == "return" || s.Keyword == "fail"
	}
	return ends
}

func (r *resolver) pattern(e *syntax.Expr) {
	if e == nil {
		return
	}
	family, sizes := patternParts(e)
	if family.Kind != syntax.Name || !slices.Contains(elementNames, family.Text) {
		r.source.Failf(family.At, "expected a pattern such as f32[b, d]%s", suggest(family.Text, elementNames))
	}
	open := false
	for _, size := range sizes {
		switch {
		case size.Kind == syntax.Range || size.Kind == syntax.Ellipsis && open:
			r.source.Failf(size.At, `a pattern holds sizes, and "..." at most once`)
		case size.Kind == syntax.Ellipsis:
			open = true
		case size.Kind == syntax.Name && (size.Text == "_" || !r.locals[size.Text] && !r.isGlobal(size.Text) && size.Text != "outputs"):
			size.Binding, r.locals[size.Text], r.fresh = syntax.Fresh, true, append(r.fresh, size.Text)
		default:
			r.expression(size)
		}
	}
}

func (r *resolver) expression(e *syntax.Expr) {
	if e == nil {
		return
	}
	for i, operand := range e.Operands {
		r.expression(operand)
		if i == 0 && e.Kind == syntax.Call {
			r.call(e)
		}
	}
	switch {
	case e.Kind == syntax.Name:
		r.name(e)
	case e.Kind == syntax.Chain && e.Text == ";":
		e.Label = r.label("layers")
	}
}

func (r *resolver) isGlobal(name string) bool {
	return r.globals[name] != nil && !slices.Contains(settings, name)
}

func (r *resolver) name(e *syntax.Expr) {
	switch {
	case r.locals[e.Text]:
		e.Binding = syntax.Local
	case r.isGlobal(e.Text):
		e.Binding = syntax.Global
	case builtIns[e.Text] != nil || constants[e.Text] != nil:
		e.Binding = syntax.BuiltIn
	case slices.Contains(settings, e.Text):
		r.source.Failf(e.At, "%s is a setting, not a value: a block receives its tensors as parameters", e.Text)
	default:
		for _, s := range r.all {
			if s.Names[0].Text == e.Text {
				r.source.Failf(e.At, "%s cannot be used until its definition, on line %d, is complete", e.Text, r.line(s.At))
			}
		}
		known := slices.Concat(sortedKeys(r.locals), sortedKeys(r.globals), sortedKeys(builtIns), sortedKeys(constants))
		r.source.Failf(e.At, "unknown name %s%s", e.Text, suggest(e.Text, known))
	}
}

// call labels a call and, where the callee is plain to see, checks its keywords.
func (r *resolver) call(e *syntax.Expr) {
	callee := e.Operands[0]
	switch {
	case callee.Kind == syntax.Name:
		e.Label = r.label(callee.Text)
	case callee.Label != "":
		e.Label = callee.Label
	default:
		e.Label = r.label("layers")
	}
	var f *function
	switch callee.Binding {
	case syntax.Global:
		f = r.blocks[callee.Text]
	case syntax.BuiltIn:
		f = builtIns[callee.Text]
	}
	for _, a := range e.Operands[1:] {
		if f != nil && a.Keyword != nil && f.position(a.Keyword.Text) < 0 {
			r.source.Failf(a.Keyword.At, "%s", f.lacks(a.Keyword.Text))
		}
	}
}

// label returns name, then name_2, name_3 and so on.
func (r *resolver) label(name string) string {
	label := name
	for r.labels[label] > 0 {
		r.labels[name]++
		label = name + "_" + strconv.Itoa(r.labels[name])
	}
	r.labels[label]++
	return label
}
