package c

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// mapStep writes a loop over the batch, which holds the steps of every body. Of a body
// that has a fallback it writes only that, which is always right.
func (p *program) mapStep(s *runtime.Map) error {
	p.printf("    for (ptrdiff_t matrix = 0; matrix < %d; matrix++) {\n", s.Count)
	for i, v := range slices.Concat(s.In, s.Out) {
		qualifier := ""
		if i < len(s.In) {
			qualifier = "const "
		}
		rows := len(v.Shape) - 2
		batch := runtime.View{Shape: v.Shape[:rows], Strides: v.Strides[:rows]}
		p.printf("    %s%s *window%d = %s + %s;\n", qualifier, cTypes[p.typeOf(v)], i, p.pointer(v), position(batch, 0, "matrix", 1))
		p.printf("    (void)window%d;\n", i)
	}
	for _, body := range s.Bodies {
		code := cmp.Or(body.Fallback, &body.Code)
		p.bodies++
		inner := p.emptyProgram(code, fmt.Sprint(p.prefix, "_body", p.bodies))
		for i, port := range slices.Concat(code.Inputs, code.Outputs) {
			inner.arrays[port.Buffer] = fmt.Sprint("window", i)
		}
		inner.placeTemporaries(p.ends)
		for _, step := range code.Steps {
			p.printf("    {\n")
			if err := inner.step(step); err != nil {
				return err
			}
			p.printf("    }\n")
		}
	}
	p.printf("    }\n")
	return nil
}
