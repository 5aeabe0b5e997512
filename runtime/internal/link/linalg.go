package link

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func (k *linker) linalg(s *ir.Linalg) {
	if isEmpty(s.Out[0]) {
		return
	}
	isFloat64 := k.typeOf(s.In[0]) == ir.F64
	plan := exec.LinalgPlan{
		Routine: s.Routine, Kernels: gemm.NewKernels(k.set, isFloat64), Workers: k.threads,
		Count: s.In[0].Shape[0], Order: s.In[0].Shape[1], Cols: ir.Channels(s.In[len(s.In)-1]),
	}
	for _, v := range s.In {
		plan.In = append(plan.In, k.address(v))
	}
	for _, v := range s.Out {
		plan.Out = append(plan.Out, k.address(v))
	}
	if isFloat64 {
		k.steps = append(k.steps, &exec.Linalg[float64]{LinalgPlan: plan})
	} else {
		k.steps = append(k.steps, &exec.Linalg[float32]{LinalgPlan: plan})
	}
}
