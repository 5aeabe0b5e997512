#include "textflag.h"

// The registers are those that package x86 names Table, Frame, Rows and Columns.
TEXT ·call(SB), NOSPLIT, $0-40
	MOVQ code+0(FP), AX
	MOVQ places+8(FP), R14
	MOVQ frame+16(FP), R13
	MOVQ rows+24(FP), DX
	MOVQ cols+32(FP), CX
	JMP  AX
