//go:build !purego

#include "textflag.h"

// Base ARMv8 instructions that the Go assembler lacks. The arguments are vector
// register numbers, in Go's order: sources first, destination last.
#define ENCODE(op, m, n, d) WORD $((op) | ((m)<<16) | ((n)<<5) | (d))
#define FADD_4S(m, n, d)    ENCODE(0x4E20D400, m, n, d) // d = n + m
#define FSUB_4S(m, n, d)    ENCODE(0x4EA0D400, m, n, d) // d = n - m
#define FADDP_4S(m, n, d)   ENCODE(0x6E20D400, m, n, d) // d = sums of neighbours in n, m
#define FMUL_4S(m, n, d)    ENCODE(0x6E20DC00, m, n, d) // d = n * m
#define FMAX_4S(m, n, d)    ENCODE(0x4E20F400, m, n, d) // d = the greater of n and m, or NaN if either is
#define FCMEQ_4S(m, n, d)   ENCODE(0x4E20E400, m, n, d) // d = all ones where n == m
#define FSQRT_4S(n, d)      ENCODE(0x6EA1F800, 0, n, d) // d = the square root of n
#define SCVTF_4S(n, d)      ENCODE(0x4E21D800, 0, n, d) // float32 d = int32 n
#define USHL_16B(m, n, d)   ENCODE(0x6E204400, m, n, d) // d = n << m in each byte, where m may be negative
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

// LOAD_SKETCH loads sketch R11 of the ids, or their last, and counts R11 up.
#define LOAD_SKETCH(a, b, c, d) \
	CMP  R8, R11;                    \
	CSEL GT, R8, R11, R12;           \
	ROW(R5, R10, R6, R12, R1);       \
	VLD1 (R1), [a.S4, b.S4, c.S4, d.S4]; \
	ADD  $1, R11

// STORE_LANES transposes four lanes of four sketches, and stores them a line apart from R2 on.
#define STORE_LANES(a, b, c, d) \
	VZIP1  b.S4, a.S4, V0.S4;   \
	VZIP2  b.S4, a.S4, V1.S4;   \
	VZIP1  d.S4, c.S4, V2.S4;   \
	VZIP2  d.S4, c.S4, V3.S4;   \
	VZIP1  V2.D2, V0.D2, V4.D2; \
	VZIP2  V2.D2, V0.D2, V5.D2; \
	VZIP1  V3.D2, V1.D2, V6.D2; \
	VZIP2  V3.D2, V1.D2, V7.D2; \
	VST1.P [V4.S4], (R2)(R10);  \
	VST1.P [V5.S4], (R2)(R10);  \
	VST1.P [V6.S4], (R2)(R10);  \
	VST1.P [V7.S4], (R2)(R10)

// func gatherSketchesNEON(blocks []uint32, sketches []byte, ids []uint32)
TEXT ·gatherSketchesNEON(SB), NOSPLIT, $0-72
	MOVD blocks_base+0(FP), R0
	MOVD sketches_base+24(FP), R5
	MOVD ids_base+48(FP), R6
	MOVD ids_len+56(FP), R7
	SUB  $1, R7, R8
	MOVD $64, R10
	MOVD ZR, R11
	CBZ  R7, done

four:
	MOVD R0, R2
	LOAD_SKETCH(V16, V17, V18, V19)
	LOAD_SKETCH(V20, V21, V22, V23)
	LOAD_SKETCH(V24, V25, V26, V27)
	LOAD_SKETCH(V28, V29, V30, V31)
	STORE_LANES(V16, V20, V24, V28)
	STORE_LANES(V17, V21, V25, V29)
	STORE_LANES(V18, V22, V26, V30)
	STORE_LANES(V19, V23, V27, V31)
	ADD  $16, R0
	TST  $15, R11
	BNE  four
	ADD  $(1024-64), R0
	CMP  R7, R11
	BLT  four

done:
	RET

// LOAD_TERM fills V24 to V28 with the offset, Bias, Step, Scale and Absent of the term at R0, and V29 with zeros.
#define LOAD_TERM \
	VLD4R.P 16(R0), [V24.S4, V25.S4, V26.S4, V27.S4]; \
	VLD1R   (R0), [V28.S4];                           \
	VEOR    V29.B16, V29.B16, V29.B16

// ADD_SQUARES adds what four squares stand for to the distances at R4, and moves R4 on.
#define ADD_SQUARES(squares) \
	FCMEQ_4S(squares, squares, 20);   \
	FMAX_4S(29, squares, 21);         \
	FSQRT_4S(21, 21);                 \
	FMUL_4S(27, 21, 21);              \
	VBSL   V28.B16, V21.B16, V20.B16; \
	VLD1   (R4), [V21.S4];            \
	FADD_4S(20, 21, 21);              \
	VST1.P [V21.S4], 16(R4)

#define ADD_SQUARED_DIFFERENCE(values, sums) \
	FSUB_4S(20, values, values);     \
	FMUL_4S(values, values, values); \
	FADD_4S(values, sums, sums)

// func addPointNEON(term *int32, query *float32, lanes int, distances []float32, blocks []uint32)
TEXT ·addPointNEON(SB), NOSPLIT, $0-72
	MOVD term+0(FP), R0
	MOVD query+8(FP), R2
	MOVD lanes+16(FP), R3
	MOVD distances_base+24(FP), R4
	MOVD distances_len+32(FP), R5
	MOVD blocks_base+48(FP), R6
	LOAD_TERM

block:
	CLEAR(V0, V1)
	CLEAR(V2, V3)
	MOVD R6, R1
	MOVD R2, R12
	MOVD R3, R13

lane:
	VLD1.P  64(R1), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1R.P 4(R12), [V20.S4]
	ADD_SQUARED_DIFFERENCE(16, 0)
	ADD_SQUARED_DIFFERENCE(17, 1)
	ADD_SQUARED_DIFFERENCE(18, 2)
	ADD_SQUARED_DIFFERENCE(19, 3)
	SUBS    $1, R13
	BNE     lane

	ADD_SQUARES(0)
	ADD_SQUARES(1)
	ADD_SQUARES(2)
	ADD_SQUARES(3)
	ADD  $1024, R6
	SUBS $16, R5
	BNE  block
	RET

// WEIGH_FIELD shifts one lane of four sketches by V22, and adds the values that V30 masks, weighted by V20, to the int16s
// of first and second.
#define WEIGH_FIELD(lane, first, second) \
	USHL_16B(22, lane, 21);         \
	VAND V30.B16, V21.B16, V21.B16; \
	SMLAL_8B(20, 21, first);        \
	SMLAL2_16B(20, 21, second)

// ADD_WEIGHTED turns those int16s into squares, with the trailers at R1, and adds them. It moves R1 on.
#define ADD_WEIGHTED(first, second) \
	ADDP_8H(second, first, 16);     \
	SADDLP_8H(16, 16);              \
	VADD   V16.S4, V16.S4, V16.S4;  \
	VSUB   V24.S4, V16.S4, V16.S4;  \
	SCVTF_4S(16, 16);               \
	VLD1.P 16(R1), [V17.S4];        \
	VSHL   $16, V17.S4, V18.S4;     \
	FMUL_4S(26, 18, 18);            \
	FMUL_4S(16, 18, 18);            \
	VUSHR  $16, V17.S4, V17.S4;     \
	VSHL   $16, V17.S4, V17.S4;     \
	FADD_4S(25, 17, 17);            \
	FSUB_4S(18, 17, 17);            \
	ADD_SQUARES(17)

// func addWeightedNEON(term *int32, query *int8, lanes int, distances []float32, blocks []uint32, bits int)
TEXT ·addWeightedNEON(SB), NOSPLIT, $0-80
	MOVD term+0(FP), R0
	MOVD query+8(FP), R2
	MOVD lanes+16(FP), R3
	MOVD distances_base+24(FP), R4
	MOVD distances_len+32(FP), R5
	MOVD blocks_base+48(FP), R6
	MOVD bits+72(FP), R7
	LOAD_TERM
	MOVD $1, R8
	LSL  R7, R8
	SUB  $1, R8
	VDUP R8, V30.B16

block:
	CLEAR(V0, V1)
	CLEAR(V2, V3)
	CLEAR(V4, V5)
	CLEAR(V6, V7)
	MOVD R2, R14
	MOVD ZR, R8 // the shift of a field, which is negative

field:
	VDUP R8, V22.B16
	MOVD R6, R1
	MOVD R14, R12
	MOVD R3, R13

lane:
	VLD1.P  64(R1), [V16.B16, V17.B16, V18.B16, V19.B16]
	VLD1R.P 4(R12), [V20.S4]
	WEIGH_FIELD(16, 0, 1)
	WEIGH_FIELD(17, 2, 3)
	WEIGH_FIELD(18, 4, 5)
	WEIGH_FIELD(19, 6, 7)
	SUBS    $1, R13
	BNE     lane
	ADD     $64, R14
	SUB     R7, R8
	CMN     $8, R8
	BNE     field

	ADD_WEIGHTED(0, 1)
	ADD_WEIGHTED(2, 3)
	ADD_WEIGHTED(4, 5)
	ADD_WEIGHTED(6, 7)
	ADD  $1024, R6
	SUBS $16, R5
	BNE  block
	RET
