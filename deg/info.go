package deg

// Info describes an index.
type Info struct {
	Objects    int
	DimE, DimS int
	NextID     uint64 // the first id that a Batch without IDs gets

	Preset            Preset
	M, EfConstruction int
	Threshold         float64
	EMax, SMax        float64 // 0 while a modality's vectors are all the same; it then counts as 0
	CosineE, CosineS  bool
	CodesE, CodesS    string // what each modality is walked on, for people to read

	AvgDegree float64 // edges per object, over all α
	Seeds     int     // objects from which every search starts

	GraphBytes  int64 // edges, seeds and ids
	CodeBytes   int64
	VectorBytes int64 // the float32 vectors
}

// Info describes the index as it is now.
func (ix *Index) Info() Info {
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	o, e, s := ix.opts, &ix.space.E, &ix.space.S
	return Info{
		Objects: ix.liveCount(), DimE: e.Dim, DimS: s.Dim, NextID: ix.nextID,
		Preset: o.Preset, M: o.M, EfConstruction: o.EfConstruction, Threshold: max(0, o.Threshold),
		EMax: e.Max, SMax: s.Max, CosineE: o.CosineE, CosineS: o.CosineS,
		CodesE: e.Codes.String(), CodesS: s.Codes.String(),
		AvgDegree:   float64(ix.graph.Edges()) / float64(max(1, len(ix.ids))),
		Seeds:       len(ix.seeds),
		GraphBytes:  ix.graph.Bytes() + 4*int64(len(ix.seeds)) + 8*int64(len(ix.ids)),
		CodeBytes:   ix.space.CodeBytes(),
		VectorBytes: 4 * int64(len(e.Rows)+len(s.Rows)),
	}
}
