package c

import (
	"embed"
	"fmt"
	"strings"

	"github.com/rdcc/rdcc/runtime"
)

// Each helper is one function, in which $N is its name, $T its element type, $U
// the type in which elements are added, and $I the type of its indices.
//
//go:embed templates/*.c.txt
var helpers embed.FS

//go:embed templates/window.h.txt
var windowSource string

// helper includes a function for the given types, and returns its name.
func (w *writer) helper(name string, types ...runtime.DType) string {
	source, _ := helpers.ReadFile("templates/" + name + ".c.txt")
	for _, t := range types {
		name += fmt.Sprint("_", t)
	}
	element, sum := cTypes[types[0]], "double"
	if !isFloat(types[0]) {
		sum = "uint64_t"
	}
	w.helpers[name] = strings.NewReplacer("$N", name, "$T", element, "$U", sum, "$I", cTypes[types[len(types)-1]]).Replace(string(source))
	return name
}
