package golang

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/rdcc/rdcc/lower/emit/internal/flatten"
	"github.com/rdcc/rdcc/lower/emit/internal/prune"
	"github.com/rdcc/rdcc/runtime"
)

const runtimePath = "github.com/rdcc/rdcc/runtime"

// runtimeFiles returns what a model's own files need of the runtime, as files of
// the same package.
func runtimeFiles(name string, own map[string][]byte, codes []*runtime.Code) (map[string][]byte, error) {
	m, err := readManifest(runtime.Source())
	if err != nil {
		return nil, fmt.Errorf("the runtime's manifest: %w", err)
	}
	files, err := flatten.Join(name, m.packages)
	if err != nil {
		return nil, err
	}
	return prune.Files(files, own, features(codes), m.hints)
}

// features lists the element types and the vector kernels that programs name. A type
// that a step reads outside its loop is listed as "operand_f32" too, so that a few float64
// scalars do not bring in the kernels for float64 products.
func features(codes []*runtime.Code) []string {
	var names []string
	for _, code := range codes {
		for _, b := range code.Buffers {
			names = append(names, b.DType.String())
		}
		for _, step := range code.Steps {
			if m, ok := step.(*runtime.Map); ok {
				for _, body := range m.Bodies {
					names = append(names, features([]*runtime.Code{&body.Code, cmp.Or(body.Fallback, &body.Code)})...)
				}
			}
			if s, ok := step.(*runtime.Scan); ok {
				names = append(names, features([]*runtime.Code{&s.Body})...)
			}
			reads, _ := step.Operands()
			for _, v := range reads {
				names = append(names, "operand_"+code.Buffers[v.Buffer].DType.String())
			}
			if l := step.Fused(); l != nil {
				names = append(names, l.Kernels()...)
				for _, n := range l.Nodes {
					names = append(names, n.DType.String())
				}
			}
		}
	}
	return names
}

// manifest is what the runtime offers to emitted code. Command manifestgen, under
// runtime/internal, writes it and describes its lines.
type manifest struct {
	packages []flatten.Package
	hints    prune.Hints // by the names that declarations have once they are joined
}

func readManifest(source fs.FS) (*manifest, error) {
	text, err := fs.ReadFile(source, "manifest.txt")
	if err != nil {
		return nil, err
	}
	m := &manifest{hints: prune.Hints{Needs: map[string][]string{}, Uses: map[string][]string{}, Dispatch: map[string]bool{}}}
	var folder string
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(line)
		if len(words) < 2 || words[0] == "//" {
			continue
		}
		joinedName := flatten.Prefix(folder) + words[1]
		switch words[0] {
		case "package":
			folder = words[1]
			m.packages = append(m.packages, flatten.Package{Path: path.Join(runtimePath, folder), Files: map[string][]byte{}})
		case "file":
			content, err := fs.ReadFile(source, path.Join(folder, words[len(words)-1]))
			if err != nil {
				return nil, err
			}
			m.packages[len(m.packages)-1].Files[words[1]] = content
		case "needs":
			m.hints.Needs[joinedName] = words[2:]
		case "uses":
			m.hints.Uses[joinedName] = append(m.hints.Uses[joinedName], words[2:]...)
		case "dispatch":
			m.hints.Dispatch[joinedName] = true
		default:
			return nil, fmt.Errorf("%q is not a kind of line", words[0])
		}
	}
	return m, nil
}
