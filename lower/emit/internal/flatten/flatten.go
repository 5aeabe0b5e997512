// Package flatten joins several Go packages into one, by giving each top-level
// name its package's as a prefix.
package flatten

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"path"
	"slices"
	"strconv"
)

// Package is Go and assembly files by name. It imports only the standard library
// and the packages before it.
type Package struct {
	Path  string
	Files map[string][]byte
}

// platforms between them build every file.
var platforms = [][2]string{{"linux", "amd64"}, {"linux", "arm64"}, {"js", "wasm"}}

type flattener struct {
	name      string
	positions *token.FileSet
	joined    map[string]*types.Package // by path
	edits     map[token.Pos]edit
}

// edit replaces so many bytes.
type edit struct {
	length int
	text   string
}

// Join returns the files of one package. Name N of package p becomes p_N, and
// its file F becomes p_F. The files are not formatted.
func Join(name string, packages []Package) (map[string][]byte, error) {
	f := &flattener{name: name, positions: token.NewFileSet(), joined: map[string]*types.Package{}, edits: map[token.Pos]edit{}}
	files := map[string][]byte{}
	for _, p := range packages {
		if err := f.add(p, files); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// Prefix is what Join puts before the names and files of a package.
func Prefix(importPath string) string { return path.Base(importPath) + "_" }

func (f *flattener) add(p Package, files map[string][]byte) error {
	trees := map[string]*ast.File{}
	for name, text := range p.Files {
		if path.Ext(name) == ".go" {
			tree, err := parser.ParseFile(f.positions, name, text, parser.ParseComments|parser.SkipObjectResolution)
			if err != nil {
				return err
			}
			trees[name] = tree
		}
	}
	var scopes []*types.Scope
	for _, platform := range platforms {
		f.resolve(p, trees, platform)
		scopes = append(scopes, f.joined[p.Path].Scope())
	}
	prefix := Prefix(p.Path)
	for name, text := range p.Files {
		if tree, isGo := trees[name]; isGo {
			files[prefix+name] = f.rewrite(tree, text)
		} else {
			files[prefix+name] = renameInAssembly(string(text), prefix, scopes)
		}
	}
	return nil
}

// Import gives a standard package no members, so no Go installation is needed.
func (f *flattener) Import(importPath string) (*types.Package, error) {
	if importPath == "unsafe" {
		return types.Unsafe, nil
	}
	empty := types.NewPackage(importPath, path.Base(importPath))
	empty.MarkComplete()
	return cmp.Or(f.joined[importPath], empty), nil
}

// resolve plans the renamings in those files that build on one platform.
func (f *flattener) resolve(p Package, trees map[string]*ast.File, platform [2]string) {
	context := build.Context{GOOS: platform[0], GOARCH: platform[1], Compiler: "gc", JoinPath: path.Join}
	context.OpenFile = func(name string) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(p.Files[name])), nil }
	var built []*ast.File
	for _, name := range slices.Sorted(maps.Keys(trees)) {
		if matches, _ := context.MatchFile("", name); matches {
			built = append(built, trees[name])
		}
	}
	info := &types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	// Each use of the standard library is an error, after which the checker goes on.
	config := types.Config{Importer: f, Error: func(error) {}}
	f.joined[p.Path], _ = config.Check(p.Path, f.positions, built, info)
	for _, tree := range built {
		resolveTypeArguments(tree, info, f.joined[p.Path].Scope())
	}
	for _, objects := range []map[*ast.Ident]types.Object{info.Defs, info.Uses} {
		for id, object := range objects {
			if imported, ok := object.(*types.PkgName); ok && f.joined[imported.Imported().Path()] != nil {
				f.edits[id.Pos()] = edit{len(id.Name) + len("."), ""}
			} else if owner := f.owner(object); owner != nil {
				f.edits[id.Pos()] = edit{0, owner.Name() + "_"}
			}
		}
	}
}

// resolveTypeArguments finds the T in atomic.Pointer[T], where the checker gives up.
func resolveTypeArguments(tree *ast.File, info *types.Info, scope *types.Scope) {
	for node := range ast.Preorder(tree) {
		if instance, ok := node.(*ast.IndexExpr); ok {
			for part := range ast.Preorder(instance.Index) {
				if id, ok := part.(*ast.Ident); ok && info.Uses[id] == nil {
					if name, ok := scope.Lookup(id.Name).(*types.TypeName); ok {
						info.Uses[id] = name
					}
				}
			}
		}
	}
}

// owner returns the package whose prefix a name takes, if it takes one. An
// embedded field is named after its type.
func (f *flattener) owner(object types.Object) *types.Package {
	if field, ok := object.(*types.Var); ok && field.Embedded() {
		t := field.Type()
		if pointer, ok := t.(*types.Pointer); ok {
			t = pointer.Elem()
		}
		if named, ok := t.(*types.Named); ok {
			object = named.Obj()
		}
	}
	if object == nil || object.Pkg() == nil || f.joined[object.Pkg().Path()] == nil || object.Pkg().Scope().Lookup(object.Name()) != object {
		return nil
	}
	return object.Pkg()
}

func (f *flattener) rewrite(tree *ast.File, text []byte) []byte {
	remove := func(n ast.Node) { f.edits[n.Pos()] = edit{int(n.End() - n.Pos()), ""} }
	f.edits[tree.Name.Pos()] = edit{len(tree.Name.Name), f.name}
	if tree.Doc != nil {
		remove(tree.Doc)
	}
	for _, declaration := range tree.Decls {
		if imports, ok := declaration.(*ast.GenDecl); ok && imports.Tok == token.IMPORT {
			ours := slices.DeleteFunc(slices.Clone(imports.Specs), func(s ast.Spec) bool {
				importPath, _ := strconv.Unquote(s.(*ast.ImportSpec).Path.Value)
				return f.joined[importPath] == nil
			})
			for _, s := range ours {
				remove(s)
			}
			if len(ours) == len(imports.Specs) {
				remove(imports)
			}
		}
	}
	var out []byte
	for at := 0; at < len(text); {
		e := f.edits[tree.FileStart+token.Pos(at)]
		out = append(out, e.text...)
		if e.length == 0 { // an insertion, or no edit, keeps the byte
			out = append(out, text[at])
		}
		at += max(e.length, 1)
	}
	return out
}
