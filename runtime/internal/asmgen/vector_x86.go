package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/runtime/internal/vector"
	"github.com/rdcc/rdcc/runtime/internal/x86"
)

// writeX86Kernel loads a kernel's arguments into the registers that package x86 expects, and
// prints that package's translation.
func writeX86Kernel(f *file, k vectorKernel, data *vector.Data) {
	var pointers []x86.Pointer
	for i := range k.steps {
		home := x86.PointerRegisters[i]
		f.op("MOVQ %s+%d(FP), %s", kernelArguments[i], 8*i, x86Operand(home))
		pointers = append(pointers, x86.Pointer{Home: home, Stride: x86.At(x86.Table, 16*i)})
	}
	f.op("MOVQ l+32(FP), %s", x86Operand(x86.Table))
	f.op("MOVQ rows+40(FP), %s", x86Operand(x86.Rows))
	f.op("MOVQ cols+48(FP), %s", x86Operand(x86.Columns))
	if k.Slots > 0 {
		f.op("MOVQ SP, %s", x86Operand(x86.Frame))
	}
	for _, in := range x86.Translate(k.target, k.Code, pointers, data) {
		if in.Opcode == nil {
			f.label(x86Operand(in.Operands[0]))
		} else {
			f.op("%s", x86Instruction(in))
		}
	}
}

// x86Instruction spells an instruction as Go's assembler does: with the destination last
// and its mask before it, except that CMPQ keeps Intel's order.
func x86Instruction(in x86.Instruction) string {
	name := in.Name
	if in.Zeroing {
		name += ".Z"
	}
	var operands []string
	for _, o := range in.Operands {
		if o.Class != x86.Absent {
			operands = append(operands, x86Operand(o))
		}
	}
	if in.Mask != 0 {
		operands = slices.Insert(operands, 1, fmt.Sprint("K", in.Mask))
	}
	if name != "CMPQ" {
		slices.Reverse(operands)
	}
	return strings.TrimSpace(name + " " + strings.Join(operands, ", "))
}

func x86Operand(o x86.Operand) string {
	switch o.Class {
	case x86.General, x86.Vector:
		return x86Register(o.Register, o.Bytes)
	case x86.Mask:
		return fmt.Sprint("K", o.Register)
	case x86.Constants:
		return fmt.Sprintf("%s+%d(SB)", dataSymbol, o.N)
	case x86.Immediate:
		return fmt.Sprint("$", o.N)
	case x86.Label:
		return fmt.Sprint("label", o.N)
	}
	address := fmt.Sprintf("%d(%s)", o.N, x86Register(o.Register, 0))
	if o.Scale > 0 {
		address += fmt.Sprintf("(%s*%d)", x86Register(o.Index, o.Bytes), o.Scale)
	}
	return address
}

// x86Register names so many bytes of a vector register, or else a general one.
func x86Register(number, bytes uint8) string {
	switch {
	case bytes > 0:
		return fmt.Sprint("XYZ"[bytes/32:][:1], number)
	case number < 8:
		return [...]string{"AX", "CX", "DX", "BX", "SP", "BP", "SI", "DI"}[number]
	}
	return fmt.Sprint("R", number)
}
