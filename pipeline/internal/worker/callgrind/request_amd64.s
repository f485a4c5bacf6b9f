//go:build linux && !purego

#include "textflag.h"

// func request(code uint64)
//
// Valgrind takes four rotations of DI and an exchange of BX with itself for a
// request, whose code and five arguments AX points to. On a processor they
// change nothing, since the rotations add up to 128 bits.
TEXT ·request(SB), NOSPLIT, $48-8
	MOVQ   code+0(FP), AX
	MOVQ   AX, 0(SP)
	XORPS  X0, X0
	MOVQ   X0, 8(SP)
	MOVUPS X0, 16(SP)
	MOVUPS X0, 32(SP)
	MOVQ   SP, AX
	XORL   DX, DX
	ROLQ   $3, DI
	ROLQ   $13, DI
	ROLQ   $61, DI
	ROLQ   $51, DI
	XCHGQ  BX, BX
	RET
