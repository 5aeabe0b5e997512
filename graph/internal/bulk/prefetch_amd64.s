#include "textflag.h"

// func prefetch(base unsafe.Pointer, stride uintptr, index []int32)
TEXT ·prefetch(SB), NOSPLIT, $0-40
	MOVQ base+0(FP), AX
	MOVQ stride+8(FP), BX
	MOVQ index_base+16(FP), SI
	MOVQ index_len+24(FP), CX
	LEAQ (SI)(CX*4), CX

next:
	CMPQ       SI, CX
	JEQ        done
	MOVL       (SI), DX
	IMULQ      BX, DX
	PREFETCHT0 (AX)(DX*1)
	ADDQ       $4, SI
	JMP        next

done:
	RET
