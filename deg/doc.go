// Package deg is an approximate nearest-neighbour index for objects that have two vectors, e and s,
// where each query chooses its own weight α between them:
//
//	distance = α·‖q.e − o.e‖/e_max + (1−α)·‖q.s − o.s‖/s_max
//
// It implements the Dynamic Edge Navigation Graph of Yin, Gao, Balsebre, Cong and Long (SIGMOD 2025):
// one graph whose edges each know the α at which they are worth following.
//
// Make an [Index] with [Build] or [New], change it with [Index.Add] and [Index.Delete], query it with
// [Index.Search], and keep it with [Index.Save] and [Open]. All methods of an Index are safe for
// concurrent use, and searches go on during writes.
//
// Outliers, unsuitable normalisers and large offsets can leave α without effect. [CheckScales] finds them,
// and [Index.NeighbourDistance] helps to choose α.
package deg
