package main

import "go/types"

// reachable finds the exported names of public packages, and the module's other
// types that those hand out, such as an internal type behind an alias.
func (m *module) reachable() map[types.Object]bool {
	found := map[types.Object]bool{}
	var pending []types.Type
	add := func(object types.Object) {
		if m.owns(object.Pkg()) && !found[object] {
			found[object] = true
			pending = append(pending, definition(object)...)
		}
	}
	for _, p := range m.public {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				add(object)
			}
		}
	}
	for ; len(pending) > 0; pending = pending[1:] {
		if t, ok := pending[0].(declared); ok {
			add(t.Obj())
		}
		pending = append(pending, parts(pending[0])...)
	}
	return found
}

// declared is a defined type or an alias.
type declared interface {
	Obj() *types.TypeName
	TypeParams() *types.TypeParamList
	TypeArgs() *types.TypeList
}

// definition lists the types that an object's declaration spells.
func definition(object types.Object) []types.Type {
	if _, isType := object.(*types.TypeName); !isType {
		return []types.Type{object.Type()}
	}
	list := constraints(object.Type().(declared).TypeParams())
	if alias, ok := object.Type().(*types.Alias); ok {
		return append(list, alias.Rhs())
	}
	named := object.Type().(*types.Named)
	for method := range named.Methods() {
		if promised(method, object.Pkg()) {
			list = append(list, method.Type())
		}
	}
	fields, ok := named.Underlying().(*types.Struct)
	if !ok {
		return append(list, named.Underlying())
	}
	for field := range fields.Fields() {
		if visible(field) {
			list = append(list, field.Type())
		}
	}
	return list
}

// parts lists the types that a type is spelt with.
func parts(t types.Type) (list []types.Type) {
	switch t := t.(type) {
	case declared:
		for argument := range t.TypeArgs().Types() {
			list = append(list, argument)
		}
	case *types.Map:
		list = append(list, t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		list = append(list, t.Elem())
	case *types.Signature:
		list = append(constraints(t.TypeParams()), t.Params(), t.Results())
	case *types.Tuple:
		for variable := range t.Variables() {
			list = append(list, variable.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			list = append(list, field.Type())
		}
	case *types.Interface:
		for method := range t.ExplicitMethods() {
			list = append(list, method.Type())
		}
		for embedded := range t.EmbeddedTypes() {
			list = append(list, embedded)
		}
	case *types.Union:
		for term := range t.Terms() {
			list = append(list, term.Type())
		}
	}
	return list
}

func constraints(parameters *types.TypeParamList) (list []types.Type) {
	for parameter := range parameters.TypeParams() {
		list = append(list, parameter.Constraint())
	}
	return list
}

// visible counts a private embedded field, since it may promote exported names.
func visible(field *types.Var) bool { return field.Exported() || field.Embedded() }

// promised counts a private method if an exported interface asks for it, since
// users rely on which types implement that.
func promised(method *types.Func, p *types.Package) bool {
	for _, name := range p.Scope().Names() {
		object := p.Scope().Lookup(name)
		if sealed, ok := object.Type().Underlying().(*types.Interface); ok && object.Exported() {
			if asked, _, _ := types.LookupFieldOrMethod(sealed, false, p, method.Name()); asked != nil {
				return true
			}
		}
	}
	return method.Exported()
}
