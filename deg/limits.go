package deg

// Limits on what an index accepts. Anything beyond them is refused before work starts.
const (
	MaxDim     = 1 << 16   // values in one vector
	MaxObjects = 1<<30 - 1 // objects in one index
	MaxK       = 1 << 20   // hits of one query
	MaxEf      = 1 << 20   // Query.Ef and Options.EfConstruction
	MaxM       = 1 << 10   // edges of one object
	MaxValue   = 1e15      // magnitude of one value; squared distances then stay finite in float32
	MaxThreads = 1 << 12   // goroutines of one write
)
