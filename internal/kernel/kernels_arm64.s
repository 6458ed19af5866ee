//go:build !purego

#include "textflag.h"

// Base ARMv8 instructions that the Go assembler lacks. The arguments are vector
// register numbers, in Go's order: sources first, destination last.
#define ENCODE(op, m, n, d) WORD $((op) | ((m)<<16) | ((n)<<5) | (d))
#define FADD_4S(m, n, d)    ENCODE(0x4E20D400, m, n, d) // d = n + m
#define FSUB_4S(m, n, d)    ENCODE(0x4EA0D400, m, n, d) // d = n - m
#define FADDP_4S(m, n, d)   ENCODE(0x6E20D400, m, n, d) // d = sums of neighbours in n, m
#define SMULL_8B(m, n, d)   ENCODE(0x0E20C000, m, n, d) // int16 d = n * m, low int8 halves
#define SMLAL_8B(m, n, d)   ENCODE(0x0E208000, m, n, d) // int16 d += n * m, low int8 halves
#define SMLAL2_16B(m, n, d) ENCODE(0x4E208000, m, n, d) // the same, high halves
#define SMLAL_4H(m, n, d)   ENCODE(0x0E608000, m, n, d) // int32 d += n * m, low int16 halves
#define SMLAL2_8H(m, n, d)  ENCODE(0x4E608000, m, n, d) // the same, high halves
#define SADALP_8H(n, d)     ENCODE(0x4E606800, 0, n, d) // int32 d += sums of int16 neighbours in n
#define SADDLP_8H(n, d)     ENCODE(0x4E602800, 0, n, d) // the same, without adding to d
#define ADDP_8H(m, n, d)    ENCODE(0x4E60BC00, m, n, d) // int16 d = sums of neighbours in n, m
#define SXTL_8B(n, d)       ENCODE(0x0F08A400, 0, n, d) // int16 d = low int8 half of n
#define SXTL2_16B(n, d)     ENCODE(0x4F08A400, 0, n, d) // the same, high half
#define FCVTL_4H(n, d)      ENCODE(0x0E217800, 0, n, d) // float32 d = low four halves of n
#define FCVTL2_8H(n, d)     ENCODE(0x4E217800, 0, n, d) // the same, high four

#define CLEAR(a, b) \
	VEOR a.B16, a.B16, a.B16; \
	VEOR b.B16, b.B16, b.B16

// ROW sets row to rows + ids[i]*stride.
#define ROW(rows, stride, ids, i, row) \
	MOVWU (ids)(i<<2), row; \
	MADD  stride, rows, row, row

// PREFETCH_LINES covers size bytes from row, whatever their alignment. It
// overwrites row and R15.
#define PREFETCH_LINES(row, size) \
	ADD  size, row, R15;   \
	SUB  $1, R15;          \
	PRFM (row), PLDL1KEEP; \
	ADD  $64, row;         \
	CMP  R15, row;         \
	BLT  -3(PC);           \
	PRFM (R15), PLDL1KEEP

// SQUARED_DISTANCE leaves in F0 the distance between the R2 floats at R0 and at
// R1, and consumes those registers. It runs EACH_LINE once per 16 floats.
#define SQUARED_DISTANCE(EACH_LINE) \
	CLEAR(V0, V1);                                   \
	CLEAR(V2, V3);                                   \
	SUBS   $16, R2;                                  \
	BLT    fours;                                    \
sixteen:                                             \
	EACH_LINE;                                       \
	VLD1.P 64(R0), [V4.S4, V5.S4, V6.S4, V7.S4];     \
	VLD1.P 64(R1), [V16.S4, V17.S4, V18.S4, V19.S4]; \
	FSUB_4S(16, 4, 4);                               \
	FSUB_4S(17, 5, 5);                               \
	FSUB_4S(18, 6, 6);                               \
	FSUB_4S(19, 7, 7);                               \
	VFMLA  V4.S4, V4.S4, V0.S4;                      \
	VFMLA  V5.S4, V5.S4, V1.S4;                      \
	VFMLA  V6.S4, V6.S4, V2.S4;                      \
	VFMLA  V7.S4, V7.S4, V3.S4;                      \
	SUBS   $16, R2;                                  \
	BGE    sixteen;                                  \
fours:                                               \
	ADDS   $12, R2;                                  \
	BLT    fold;                                     \
four:                                                \
	VLD1.P 16(R0), [V4.S4];                          \
	VLD1.P 16(R1), [V16.S4];                         \
	FSUB_4S(16, 4, 4);                               \
	VFMLA  V4.S4, V4.S4, V0.S4;                      \
	SUBS   $4, R2;                                   \
	BGE    four;                                     \
fold:                                                \
	FADD_4S(1, 0, 0);                                \
	FADD_4S(3, 2, 2);                                \
	FADD_4S(2, 0, 0);                                \
	FADDP_4S(0, 0, 0);                               \
	FADDP_4S(0, 0, 0);                               \
	ADDS   $4, R2;                                   \
	BEQ    summed;                                   \
one:                                                 \
	FMOVS.P 4(R0), F4;                               \
	FMOVS.P 4(R1), F16;                              \
	FSUBS  F16, F4;                                  \
	FMADDS F4, F0, F4, F0;                           \
	SUBS   $1, R2;                                   \
	BNE    one;                                      \
summed:

#define NO_PREFETCH NOP

// func l2NEON(a, b []float32) float32
TEXT ·l2NEON(SB), NOSPLIT, $0-52
	MOVD  a_base+0(FP), R0
	MOVD  b_base+24(FP), R1
	MOVD  a_len+8(FP), R2
	SQUARED_DISTANCE(NO_PREFETCH)
	FMOVS F0, ret+48(FP)
	RET

// func l2HalvesNEON(a []float32, halves []uint16) float32
TEXT ·l2HalvesNEON(SB), NOSPLIT, $0-52
	MOVD a_base+0(FP), R0
	MOVD halves_base+24(FP), R1
	MOVD a_len+8(FP), R2
	CLEAR(V0, V1)
	CLEAR(V2, V3)
	CBZ  R2, fold

sixteen:
	VLD1.P 64(R0), [V4.S4, V5.S4, V6.S4, V7.S4]
	VLD1.P 32(R1), [V20.H8, V21.H8]
	FCVTL_4H(20, 16)
	FCVTL2_8H(20, 17)
	FCVTL_4H(21, 18)
	FCVTL2_8H(21, 19)
	FSUB_4S(16, 4, 4)
	FSUB_4S(17, 5, 5)
	FSUB_4S(18, 6, 6)
	FSUB_4S(19, 7, 7)
	VFMLA  V4.S4, V4.S4, V0.S4
	VFMLA  V5.S4, V5.S4, V1.S4
	VFMLA  V6.S4, V6.S4, V2.S4
	VFMLA  V7.S4, V7.S4, V3.S4
	SUBS   $16, R2
	BNE    sixteen

fold:
	FADD_4S(1, 0, 0)
	FADD_4S(3, 2, 2)
	FADD_4S(2, 0, 0)
	FADDP_4S(0, 0, 0)
	FADDP_4S(0, 0, 0)
	FMOVS F0, ret+48(FP)
	RET

#define PREFETCH_UPCOMING \
	PRFM (R12), PLDL1KEEP; \
	ADD  $64, R12

// func l2BatchNEON(q, rows []float32, ids []uint32, out []float32, ahead int)
TEXT ·l2BatchNEON(SB), NOSPLIT, $0-104
	MOVD q_base+0(FP), R3
	MOVD q_len+8(FP), R4
	MOVD rows_base+24(FP), R5
	MOVD ids_base+48(FP), R6
	MOVD ids_len+56(FP), R7
	MOVD out_base+72(FP), R8
	MOVD ahead+96(FP), R9
	CBZ  R7, done
	LSL  $2, R4, R10          // stride in bytes
	CMP  R7, R9
	CSEL LT, R9, R7, R9
	MOVD ZR, R11

first:
	ROW(R5, R10, R6, R11, R12)
	PREFETCH_LINES(R12, R10)
	ADD  $1, R11
	CMP  R9, R11
	BLT  first
	MOVD ZR, R11

row:
	// Past the end of the batch, the present row stands in for the upcoming one.
	ADD  R9, R11, R13
	CMP  R7, R13
	CSEL LT, R13, R11, R13
	ROW(R5, R10, R6, R13, R12)
	ADD  R10, R12, R13
	SUB  $1, R13              // its last byte
	ROW(R5, R10, R6, R11, R1)
	MOVD R3, R0
	MOVD R4, R2
	SQUARED_DISTANCE(PREFETCH_UPCOMING)
	CMP  R13, R12
	CSEL LO, R12, R13, R12
	PRFM (R12), PLDL1KEEP
	PRFM (R13), PLDL1KEEP
	FMOVS.P F0, 4(R8)
	ADD  $1, R11
	CMP  R7, R11
	BLT  row

done:
	RET

// DOT_BATCH scores each listed row. For each 64 dimensions, BLOCK finds the
// query in V4 to V7, consumes the row at R1, and adds to V0 and V1.
#define DOT_BATCH(BLOCK) \
	MOVD    ZR, R11;                                  \
	CBZ     R7, done;                                 \
row:                                                  \
	ROW(R5, R10, R6, R11, R1);                        \
	MOVD    R3, R0;                                   \
	MOVD    R4, R2;                                   \
	CLEAR(V0, V1);                                    \
	CBZ     R2, store;                                \
block:                                                \
	VLD1.P  64(R0), [V4.B16, V5.B16, V6.B16, V7.B16]; \
	BLOCK;                                            \
	SUBS    $64, R2;                                  \
	BNE     block;                                    \
store:                                                \
	VADD    V1.S4, V0.S4, V0.S4;                      \
	VADDV   V0.S4, V0;                                \
	FMOVS.P F0, 4(R8);                                \
	ADD     $1, R11;                                  \
	CMP     R7, R11;                                  \
	BLT     row;                                      \
done:                                                 \
	RET

// Seven-bit codes read the same as int8, and two products fit in an int16.
#define PRODUCTS7(q, code, pairs, acc) \
	SMULL_8B(q, code, pairs);   \
	SMLAL2_16B(q, code, pairs); \
	SADALP_8H(pairs, acc)

#define BLOCK7 \
	VLD1.P 64(R1), [V16.B16, V17.B16, V18.B16, V19.B16]; \
	PRODUCTS7(4, 16, 20, 0);                             \
	PRODUCTS7(5, 17, 21, 1);                             \
	PRODUCTS7(6, 18, 22, 0);                             \
	PRODUCTS7(7, 19, 23, 1)

// func dot7BatchNEON(q []int8, rows []byte, stride int, ids []uint32, out []int32)
TEXT ·dot7BatchNEON(SB), NOSPLIT, $0-104
	MOVD q_base+0(FP), R3
	MOVD q_len+8(FP), R4
	MOVD rows_base+24(FP), R5
	MOVD stride+48(FP), R10
	MOVD ids_base+56(FP), R6
	MOVD ids_len+64(FP), R7
	MOVD out_base+80(FP), R8
	DOT_BATCH(BLOCK7)

#define PRODUCTS4(qLow, low, qHigh, high, fours, acc) \
	SMULL_8B(qLow, low, fours);     \
	SMLAL2_16B(qLow, low, fours);   \
	SMLAL_8B(qHigh, high, fours);   \
	SMLAL2_16B(qHigh, high, fours); \
	SADALP_8H(fours, acc)

#define BLOCK4 \
	VLD1.P 32(R1), [V16.B16, V17.B16]; \
	VUSHR  $4, V16.B16, V18.B16;       \
	VUSHR  $4, V17.B16, V19.B16;       \
	VAND   V31.B16, V16.B16, V16.B16;  \
	VAND   V31.B16, V17.B16, V17.B16;  \
	PRODUCTS4(4, 16, 6, 18, 20, 0);    \
	PRODUCTS4(5, 17, 7, 19, 21, 1)

// func dot4BatchNEON(q []int8, rows []byte, stride int, ids []uint32, out []int32)
TEXT ·dot4BatchNEON(SB), NOSPLIT, $0-104
	MOVD  q_base+0(FP), R3
	MOVD  q_len+8(FP), R4
	MOVD  rows_base+24(FP), R5
	MOVD  stride+48(FP), R10
	MOVD  ids_base+56(FP), R6
	MOVD  ids_len+64(FP), R7
	MOVD  out_base+80(FP), R8
	VMOVI $15, V31.B16
	DOT_BATCH(BLOCK4)

// PROJECT_ROW multiplies 16 bytes at row with the values in V16 and V17.
#define PROJECT_ROW(row, accA, accB) \
	VLD1.P 16(row), [V18.B16]; \
	SXTL_8B(18, 19);           \
	SXTL2_16B(18, 20);         \
	SMLAL_4H(16, 19, accA);    \
	SMLAL2_8H(16, 19, accB);   \
	SMLAL_4H(17, 20, accA);    \
	SMLAL2_8H(17, 20, accB)

// func projectNEON(matrix []int8, x []int16, out []int32)
TEXT ·projectNEON(SB), NOSPLIT, $0-72
	MOVD matrix_base+0(FP), R13
	MOVD x_base+24(FP), R3
	MOVD x_len+32(FP), R4
	MOVD out_base+48(FP), R8
	MOVD out_len+56(FP), R7
	CBZ  R7, done

group:
	// Four rows at a time. The last pointer ends where the next group starts.
	MOVD R13, R10
	ADD  R4, R10, R11
	ADD  R4, R11, R12
	ADD  R4, R12, R13
	MOVD R3, R0
	MOVD R4, R2
	CLEAR(V0, V4)
	CLEAR(V1, V5)
	CLEAR(V2, V6)
	CLEAR(V3, V7)
	CBZ  R2, store

columns:
	VLD1.P 32(R0), [V16.H8, V17.H8]
	PROJECT_ROW(R10, 0, 4)
	PROJECT_ROW(R11, 1, 5)
	PROJECT_ROW(R12, 2, 6)
	PROJECT_ROW(R13, 3, 7)
	SUBS   $16, R2
	BNE    columns

store:
	VADD   V4.S4, V0.S4, V0.S4
	VADD   V5.S4, V1.S4, V1.S4
	VADD   V6.S4, V2.S4, V2.S4
	VADD   V7.S4, V3.S4, V3.S4
	VADDP  V1.S4, V0.S4, V0.S4
	VADDP  V3.S4, V2.S4, V2.S4
	VADDP  V2.S4, V0.S4, V0.S4
	VST1.P [V0.S4], 16(R8)
	SUBS   $4, R7
	BNE    group

done:
	RET

// func prefetch(rows []byte, stride int, ids []uint32, size int)
TEXT ·prefetch(SB), NOSPLIT, $0-64
	MOVD rows_base+0(FP), R5
	MOVD stride+24(FP), R10
	MOVD ids_base+32(FP), R6
	MOVD ids_len+40(FP), R7
	MOVD size+56(FP), R4
	CBZ  R7, done
	CBZ  R4, done
	MOVD ZR, R11

row:
	ROW(R5, R10, R6, R11, R1)
	PREFETCH_LINES(R1, R4)
	ADD $1, R11
	CMP R7, R11
	BLT row

done:
	RET

// func prefetchRow(row []byte)
TEXT ·prefetchRow(SB), NOSPLIT, $0-24
	MOVD row_base+0(FP), R1
	MOVD row_len+8(FP), R4
	CBZ  R4, done
	PREFETCH_LINES(R1, R4)

done:
	RET

// WEIGH_LANES adds the weighted values of one field of 16 bytes to the int16s of first and second. low and high hold
// their nibbles. It consumes the field's mask at R13, and its weights at R14 and R15.
#define WEIGH_LANES(low, high, first, second) \
	VLD1.P 16(R13), [V24.B16];     \
	VLD1.P 16(R14), [V25.B16];     \
	VLD1.P 16(R15), [V26.B16];     \
	VAND   V24.B16, low, V27.B16;  \
	VAND   V24.B16, high, V28.B16; \
	SMLAL_8B(25, 27, first);       \
	SMLAL2_16B(25, 27, second);    \
	SMLAL_8B(26, 28, first);       \
	SMLAL2_16B(26, 28, second)

// STORE_LANES stores four lanes in their columns: the sums of first and second, or where they are plain the sketch's own.
#define STORE_LANES(first, second, sketch, plain) \
	ADDP_8H(second, first, 24);      \
	SADDLP_8H(24, 24);               \
	VBIT   plain, sketch, V24.B16;   \
	VST1.P V24.S[0], (R12)(R9);      \
	VST1.P V24.S[1], (R12)(R9);      \
	VST1.P V24.S[2], (R12)(R9);      \
	VST1.P V24.S[3], (R12)(R9)

// func readSketchesNEON(masks *byte, weights *int8, fields int, plain, columns *uint32, sketches []byte, ids []uint32)
TEXT ·readSketchesNEON(SB), NOSPLIT, $0-88
	MOVD masks+0(FP), R2
	MOVD weights+8(FP), R3
	MOVD fields+16(FP), R4
	MOVD plain+24(FP), R0
	MOVD columns+32(FP), R8
	MOVD sketches_base+40(FP), R5
	MOVD ids_base+64(FP), R6
	MOVD ids_len+72(FP), R7
	VLD1 (R0), [V8.B16, V9.B16, V10.B16, V11.B16]
	MOVD $64, R10
	MOVD $256, R9             // from one column to the next
	MOVD ZR, R11
	CBZ  R7, done

row:
	ROW(R5, R10, R6, R11, R1)
	VLD1  (R1), [V16.B16, V17.B16, V18.B16, V19.B16]
	VUSHR $4, V16.B16, V20.B16
	VUSHR $4, V17.B16, V21.B16
	VUSHR $4, V18.B16, V22.B16
	VUSHR $4, V19.B16, V23.B16
	CLEAR(V0, V1)
	CLEAR(V2, V3)
	CLEAR(V4, V5)
	CLEAR(V6, V7)
	MOVD  R2, R13
	MOVD  R3, R15
	MOVD  R4, R0

field:
	MOVD R15, R14
	ADD  $64, R15
	WEIGH_LANES(V16.B16, V20.B16, 0, 1)
	WEIGH_LANES(V17.B16, V21.B16, 2, 3)
	WEIGH_LANES(V18.B16, V22.B16, 4, 5)
	WEIGH_LANES(V19.B16, V23.B16, 6, 7)
	SUBS $1, R0
	BNE  field

	ADD R11<<2, R8, R12
	STORE_LANES(0, 1, V16.B16, V8.B16)
	STORE_LANES(2, 3, V17.B16, V9.B16)
	STORE_LANES(4, 5, V18.B16, V10.B16)
	STORE_LANES(6, 7, V19.B16, V11.B16)
	ADD $1, R11
	CMP R7, R11
	BLT row

done:
	RET
