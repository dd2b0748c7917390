//go:build !purego

#include "textflag.h"

DATA lanes<>+0(SB)/8, $0x0706050403020100
GLOBL lanes<>(SB), RODATA|NOPTR, $8

// Eight keys take exactly width bytes, so every group has the same layout. One
// permutation gathers each key's eight bytes and one shift aligns them.
//
// func unpackVector(out []Key, data *byte, bit, width uint, mask uint64, base Key)
TEXT ·unpackVector(SB), NOSPLIT, $0-64
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ data+24(FP), SI
	MOVQ width+40(FP), DX

	// Z0 is the bit at which each lane's key starts.
	VPMOVZXBQ    lanes<>(SB), Z0
	VPBROADCASTQ DX, Z1
	VPMULUDQ     Z1, Z0, Z0
	MOVQ         bit+32(FP), AX
	VPBROADCASTQ AX, Z1
	VPADDQ       Z1, Z0, Z0

	// Z2 is the bytes to gather, and Z3 the shifts.
	VPSRLQ       $3, Z0, Z2
	MOVQ         $0x0101010101010101, AX
	VPBROADCASTQ AX, Z1
	VPMULLQ      Z1, Z2, Z2
	VPBROADCASTQ lanes<>(SB), Z1
	VPADDQ       Z1, Z2, Z2
	VPSLLQ       $61, Z0, Z3
	VPSRLQ       $61, Z3, Z3

	MOVQ         mask+48(FP), AX
	VPBROADCASTQ AX, Z4
	MOVQ         base+56(FP), AX
	VPBROADCASTQ AX, Z5

group:
	VPERMB  (SI), Z2, Z0
	VPSRLVQ Z3, Z0, Z0
	VPANDQ  Z4, Z0, Z0
	VPADDQ  Z5, Z0, Z0
	CMPQ    CX, $8
	JLE     last
	VMOVDQU64 Z0, (DI)
	ADDQ    DX, SI
	ADDQ    $64, DI
	SUBQ    $8, CX
	JMP     group

last:
	MOVL      $1, AX
	SHLL      CX, AX
	DECL      AX
	KMOVW     AX, K1
	VMOVDQU64 Z0, K1, (DI)
	VZEROUPPER
	RET
