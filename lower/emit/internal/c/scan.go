package c

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// scan writes a loop over the rounds, which holds the steps of the body. Its
// variables have the body's prefix, so that those of nested loops stay apart.
func (p *program) scan(s *runtime.Scan) error {
	p.bodies++
	body := p.emptyProgram(&s.Body, fmt.Sprint(p.prefix, "_body", p.bodies))
	body.placeTemporaries(p.ends)
	round, rounds := body.prefix+"_round", body.prefix+"_rounds"

	condition := "1"
	switch {
	case s.Limit != nil:
		p.printf("    int64_t %s = *(%s);\n", rounds, p.pointer(*s.Limit))
		p.printf("    if (%[1]s > %[2]d) %[1]s = %[2]d;\n", rounds, s.Rounds)
		condition = round + " < " + rounds
	case s.Rounds > 0:
		p.printf("    int64_t %s = %d;\n", rounds, s.Rounds)
		condition = round + " < " + rounds
	}
	if s.Conditional {
		condition += " && *(" + p.pointer(s.Carries[0]) + ")"
	}
	position := round
	if s.Reverse {
		position = fmt.Sprintf("(%s - 1 - %s)", rounds, round)
	}

	p.printf("    int64_t %[1]s = 0;\n    for (; %[2]s; %[1]s++) {\n", round, condition)
	p.declareWindows(s, body, position)
	swapped := body.placeNextCarries(len(s.Carries))
	for _, step := range s.Body.Steps {
		p.printf("    {\n")
		if err := body.step(step); err != nil {
			return err
		}
		p.printf("    }\n")
	}
	for _, i := range swapped {
		next := runtime.View{Buffer: s.Body.Outputs[i].Buffer}
		p.printf("    for (ptrdiff_t i = 0; i < %d; i++) (%s)[i] = (%s)[i];\n", size(s.Carries[i].Shape), p.pointer(s.Carries[i]), body.pointer(next))
	}
	p.printf("    }\n")

	if !s.SkipsZeros && (s.Conditional || s.Limit != nil) {
		for _, v := range s.Stacked {
			p.printf("    for (int64_t i = %s * %d; i < %d; i++) (%s)[i] = 0;\n", round, size(v.Shape[1:]), size(v.Shape), p.pointer(v))
		}
	}
	return nil
}

// declareWindows gives each input and stacked output of a body a pointer for the round at a position.
func (p *program) declareWindows(s *runtime.Scan, body *program, position string) {
	ports := slices.Concat(s.Body.Inputs, s.Body.Outputs[len(s.Carries):])
	firstInvariant := len(s.Carries) + len(s.Scanned)
	for i, v := range slices.Concat(s.Carries, s.Scanned, s.Invariants, s.Stacked) {
		isCarry, isStacked := i < len(s.Carries), i >= len(s.Body.Inputs)
		qualifier := "const "
		if isCarry || isStacked {
			qualifier = ""
		}
		start := p.pointer(v)
		if moves := isStacked || !isCarry && i < firstInvariant; moves && size(v.Shape) > 0 {
			start += fmt.Sprintf(" + %s * %d", position, v.Strides[0])
		}
		name := fmt.Sprint(body.prefix, "_window", i)
		body.arrays[ports[i].Buffer] = name
		p.printf("    %s%s *%s = %s;\n    (void)%[3]s;\n", qualifier, cTypes[p.typeOf(v)], name, start)
	}
}

// placeNextCarries gives a place in the arena to each carry that a body
// does not update in place, and returns their numbers.
func (p *program) placeNextCarries(carries int) (swapped []int) {
	for i, next := range p.Outputs[:carries] {
		if next.Buffer == p.Inputs[i].Buffer {
			continue
		}
		b := p.Buffers[next.Buffer]
		p.arrays[next.Buffer], p.offsets[next.Buffer] = fmt.Sprint("arena_", b.DType), p.ends[b.DType]
		p.ends[b.DType] += b.Len
		p.arenas[b.DType] = max(p.arenas[b.DType], p.ends[b.DType], 1)
		swapped = append(swapped, i)
	}
	return swapped
}
