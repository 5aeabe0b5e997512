package link

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

func (k *linker) cumSum(s *ir.CumSum) {
	if isEmpty(s.Out) {
		return
	}
	k.steps = append(k.steps, &exec.CumSum{
		In: k.address(s.In), Out: k.address(s.Out), Type: kernel.Type(k.typeOf(s.Out)),
		Outer: s.Out.Shape[0], Length: s.Out.Shape[1], Inner: s.Out.Shape[2],
	})
}
