package c

import (
	"fmt"

	"github.com/rdcc/rdcc/runtime"
)

// linalg writes a loop over a batch of matrices. The helpers are the plain algorithms,
// without blocks, and work in a static array of doubles.
func (p *program) linalg(s *runtime.Linalg) {
	if size(s.Out[0].Shape) == 0 {
		return
	}
	t, n := p.typeOf(s.In[0]), s.In[0].Shape[1]
	cols := s.In[len(s.In)-1].Shape[2]
	part := func(v runtime.View) string { return fmt.Sprintf("%s + r * %d", p.pointer(v), size(v.Shape[1:])) }
	a, out := part(s.In[0]), part(s.Out[0])
	epsilon := "0x1p-52"
	if t == runtime.F32 {
		epsilon = "0x1p-23"
	}
	line := func(format string, args ...any) { p.printf("        "+format+"\n", args...) }
	eliminate := func(x string, cols int) string {
		line("static double work[%d];", max(n*n, 1))
		line("int exponent;")
		return fmt.Sprintf("%s(%s, work, %s, %d, %d, %s, &exponent)", p.helper("eliminate", t), a, x, n, cols, epsilon)
	}

	p.printf("    for (ptrdiff_t r = 0; r < %d; r++) {\n", s.In[0].Shape[0])
	switch s.Routine {
	case "cholesky":
		line("%s(%s, %s, %d, %s);", p.helper("cholesky", t), a, out, n, epsilon)
	case "solve_lower", "solve_upper":
		line("%s(%s, %s, %s, %d, %d, %d);", p.helper("solve_triangular", t), a, part(s.In[1]), out, n, cols, bit(s.Routine == "solve_upper"))
	case "solve":
		line("for (ptrdiff_t i = 0; i < %d; i++) (%s)[i] = (%s)[i];", n*cols, out, part(s.In[1]))
		line("%s;", eliminate(out, cols))
	case "det":
		line("const double fraction = %s;", eliminate("NULL", 0))
		line("*(%s) = (%s)ldexp(fraction, exponent);", out, cTypes[t])
	case "log_det":
		line("const double fraction = %s;", eliminate("NULL", 0))
		line("*(%s) = (%s)(log(fabs(fraction)) + exponent * log(2));", out, cTypes[t])
		line("*(%s) = (%s)(fraction > 0 ? 1 : fraction < 0 ? -1 : fraction);", part(s.Out[1]), cTypes[t])
	case "eigh":
		vectors := "NULL"
		if len(s.Out) > 1 {
			vectors = part(s.Out[1])
		}
		line("static double work[%d];", 2*n*n)
		line("%s(%s, work, %s, %s, %d);", p.helper("eigh", t), a, out, vectors, n)
	}
	p.printf("    }\n")
}

func (p *program) argSort(s *runtime.ArgSort) {
	if size(s.Out.Shape) == 0 {
		return
	}
	sizes := numbers(s.In.Shape[0], s.In.Shape[1], s.Out.Shape[1], bit(s.Descending))
	p.printf("    %s(%s, %s, %s);\n", p.helper("argsort", p.typeOf(s.In)), p.pointer(s.In), p.pointer(s.Out), sizes)
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
