package golang

import (
	"bytes"
	_ "embed"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/lower/emit/internal/flatten"
	"github.com/rdcc/rdcc/runtime"
)

const runtimePath = "github.com/rdcc/rdcc/runtime"

// These stand in for the runtime's files that import other modules.
var (
	//go:embed support/program.go.txt
	programSource []byte
	//go:embed support/gonum.go.txt
	gonumSource []byte
)

// usage is what some programs need of the runtime.
type usage struct {
	steps    map[string]bool // by the names of their types
	kernels  map[string]bool // vector kernels, by name
	float64s bool            // in a product
}

func usageOf(codes []*runtime.Code) usage {
	u := usage{steps: map[string]bool{}, kernels: map[string]bool{"copy": true}}
	use := func(names ...string) {
		for _, name := range names {
			u.kernels[name] = true
		}
	}
	for _, code := range codes {
		for _, step := range code.Steps {
			u.steps[typeName(step)] = true
			switch step.(type) {
			case *runtime.MatMul, *runtime.Conv:
				_, writes := step.Operands()
				u.float64s = u.float64s || code.Buffers[writes[0].Buffer].DType == runtime.F64
			case *runtime.Pool:
				use("add", "max", "mark_larger", "take_marked", "keep_marked", "add_marked")
			case *runtime.ScatterAdd:
				use("add")
			}
			if l := step.Fused(); l != nil {
				use(l.Kernels()...)
			}
		}
	}
	return u
}

// wants reports whether a file of the runtime is needed.
func (u usage) wants(name string) bool {
	forOneCPU := strings.Contains(name, "_amd64.") || strings.Contains(name, "_arm64.")
	switch dir := path.Dir(name); {
	case strings.HasSuffix(name, "_test.go"), path.Base(name) == "doc.go":
		return false
	case dir == "internal/gemm" && forOneCPU:
		return u.steps["MatMul"] || u.steps["Conv"]
	}
	return path.Ext(name) == ".go" || path.Ext(name) == ".s"
}

// packages returns the needed part of the runtime, with each package after those it imports.
func (u usage) packages() ([]flatten.Package, error) {
	var packages []flatten.Package
	for _, dir := range []string{"internal/ints", "internal/dims", "internal/ir", "internal/isa", "internal/chain", "internal/pool", "internal/kernel", "internal/gemm", "internal/window", "internal/exec", "internal/check", "internal/loop", "internal/link"} {
		entries, err := fs.ReadDir(runtime.Source(), dir)
		if err != nil {
			return nil, err
		}
		p := flatten.Package{Path: path.Join(runtimePath, dir), Files: map[string][]byte{}}
		for _, e := range entries {
			if name := path.Join(dir, e.Name()); u.wants(name) {
				if p.Files[e.Name()], err = fs.ReadFile(runtime.Source(), name); err != nil {
					return nil, err
				}
			}
		}
		switch dir {
		case "internal/kernel":
			u.pruneVectorKernels(p.Files)
		case "internal/gemm":
			p.Files["gonum.go"] = gonumSource
			u.pruneProducts(p.Files)
		}
		packages = append(packages, p)
	}
	return append(packages, flatten.Package{Path: runtimePath, Files: map[string][]byte{"program.go": programSource}}), nil
}

var (
	registration = regexp.MustCompile(`(?m)^\tregister\("\w+", Name\{"(\w+)".*, (\w+)\)$`)
	routine      = regexp.MustCompile(`(?m)^TEXT ·(\w+)\(SB\).*\n(?:.+\n)*\n?`)
	declaration  = regexp.MustCompile(`(?m)^(?:func (\w+)\(.*\)|\tregister\(.*, (\w+)\)|var (\w+) = .*\{\n(?:.+\n)*?\})\n`)
	wideBackend  = regexp.MustCompile(`generated\[float64\]\(.*\),`)
)

// pruneVectorKernels is safe because a kernel that has no assembly falls back on its twin.
func (u usage) pruneVectorKernels(files map[string][]byte) {
	unused := map[string]bool{}
	for _, text := range files {
		for _, match := range registration.FindAllSubmatch(text, -1) {
			unused[string(match[2])] = !u.kernels[string(match[1])]
		}
	}
	prune(files, func(name string) bool { return unused[name] })
}

func (u usage) pruneProducts(files map[string][]byte) {
	if u.float64s {
		return
	}
	for name, text := range files {
		files[name] = wideBackend.ReplaceAll(text, []byte("nil,"))
	}
	prune(files, func(name string) bool { return strings.Contains(name, "Float64") })
}

// prune removes routines, and what declares and lists them, from generated files.
func prune(files map[string][]byte, unused func(name string) bool) {
	for name, text := range files {
		pattern := declaration
		if path.Ext(name) == ".s" {
			pattern = routine
		}
		if !bytes.HasPrefix(text, []byte("// Code generated")) {
			continue
		}
		files[name] = pattern.ReplaceAllFunc(text, func(found []byte) []byte {
			if unused(string(slices.Concat(pattern.FindSubmatch(found)[1:]...))) {
				return nil
			}
			return found
		})
	}
}
