package link

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

func (k *linker) argSort(s *ir.ArgSort) {
	if isEmpty(s.Out) {
		return
	}
	k.steps = append(k.steps, &exec.ArgSort{
		In: k.address(s.In), Out: k.address(s.Out), Type: kernel.Type(k.typeOf(s.In)),
		Rows: s.In.Shape[0], Length: s.In.Shape[1], Count: s.Out.Shape[1], Descending: s.Descending,
	})
}
