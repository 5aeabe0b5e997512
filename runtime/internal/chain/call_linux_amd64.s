#include "textflag.h"

TEXT ·call(SB), NOSPLIT, $0-32
	MOVQ code+0(FP), AX
	MOVQ places+8(FP), R14
	MOVQ rows+16(FP), DX
	MOVQ cols+24(FP), CX
	SHLQ $2, CX
	JMP  AX
