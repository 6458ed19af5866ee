// Package deg is an approximate nearest-neighbour index for objects that have one to eight named vectors, such as
// an image, a text and a place, where each query chooses its own weights between them:
//
//	distance = Σ weight(v) · distance(query.v, object.v) / max(v)
//
// Each vector has its own [Metric] and normaliser. For the common case of two, [Batch.E], [Batch.S] and
// [Query.Alpha] are short for vectors named e and s with the weights α and 1−α.
//
// The index is the Dynamic Edge Navigation Graph of Yin, Gao, Balsebre, Cong and Long (SIGMOD 2025), extended
// beyond the paper's two vectors: one graph whose edges each know the weights at which they are worth following.
//
// Make an [Index] with [Build], [New] or [NewNamed], change it with [Index.Add] and [Index.Delete], query it with
// [Index.Search], and keep it with [Index.Save] and [Open]. All methods of an Index are safe for concurrent use,
// and searches go on during writes.
//
// The exact vectors stay on disk when they would not fit in memory. [BuildStream] and [Index.AddStream] take them in batches.
//
// Outliers, unsuitable normalisers and large offsets can leave a weight without effect. [CheckScales] finds them,
// and [Index.NeighbourDistance] helps to choose weights.
package deg
