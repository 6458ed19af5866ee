package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"hash/crc32"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/hvq/hvq/internal/atomicfile"
)

// Cost is what building one index took.
type Cost struct {
	BuildSeconds float64 `json:"build_s"`
	IndexBytes   int64   `json:"index_bytes"`
	AvgDegree    float64 `json:"avg_degree"`
	PeakBytes    int64   `json:"peak_bytes"`
	CPU          string  `json:"cpu"`
}

// Sample is what the queries of one interval gave at one ef.
type Sample struct {
	Ef      int       `json:"ef"`
	Queries int       `json:"queries"`
	Recall  float64   `json:"recall"`
	Dists   float64   `json:"dists"`
	QPS     []float64 `json:"qps"` // of each repeat
	P50     float64   `json:"p50_us"`
	P99     float64   `json:"p99_us"`
	CPU     string    `json:"cpu"`
}

// Cache holds measurements by CPU and by a key, which is a hash of all else that determines them.
// A record that is damaged, or of another format, counts as absent, so that it is measured again.
type Cache struct {
	Dir    string
	CPU    string // that new records are filed under
	AnyCPU bool   // also read the records of other CPUs, as a cluster's nodes leave them
}

// Dataset returns the description of the data with that key.
func (c Cache) Dataset(key string) (Dataset, bool) { return first(records[Dataset](c, key)) }

// PutDataset stores the description of the data with that key.
func (c Cache) PutDataset(key string, d Dataset) error { return put(c, key, d) }

// Cost returns the cost of the index with that key.
func (c Cache) Cost(key string) (Cost, bool) { return first(records[Cost](c, key)) }

// PutCost stores the cost of the index with that key.
func (c Cache) PutCost(key string, cost Cost) error {
	cost.CPU = c.CPU
	return put(c, key, cost)
}

// Samples returns what is stored of the sweep with that key, by ef.
func (c Cache) Samples(key string) map[int]Sample {
	byEf := map[int]Sample{}
	for _, samples := range slices.Backward(records[[]Sample](c, key)) {
		for _, s := range samples {
			byEf[s.Ef] = s
		}
	}
	return byEf
}

// AddSamples stores samples beside those that the sweep with that key has already.
func (c Cache) AddSamples(key string, samples []Sample) error {
	all, _ := read[[]Sample](c.path(key), key)
	for _, s := range samples {
		s.CPU = c.CPU
		all = append(all, s)
	}
	return put(c, key, all)
}

// Mark stores an empty record, for Has to find.
func (c Cache) Mark(key string) error { return put(c, key, struct{}{}) }

// Has reports whether key has a sound record of any kind.
func (c Cache) Has(key string) bool { return len(records[json.RawMessage](c, key)) > 0 }

// Efs returns the values of ef that the sweep with that key has samples for.
func (c Cache) Efs(key string) []int { return slices.Sorted(maps.Keys(c.Samples(key))) }

// envelope is the file of a record.
type envelope struct {
	Format int             `json:"format"`
	Key    string          `json:"key"`
	CRC    uint32          `json:"crc32"` // of Record
	Record json.RawMessage `json:"record"`
}

func (c Cache) path(key string) string {
	cpu := sha256.Sum256([]byte(c.CPU))
	return filepath.Join(c.Dir, key, hex.EncodeToString(cpu[:6])+".json")
}

func put[T any](c Cache, key string, record T) error {
	body, err := json.Marshal(record)
	if err != nil {
		return err
	}
	content, err := json.Marshal(envelope{format, key, crc32.ChecksumIEEE(body), body})
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(c.path(key)), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(c.path(key), content)
}

// records returns the sound records under key, that of this CPU first.
func records[T any](c Cache, key string) []T {
	paths := []string{c.path(key)}
	if c.AnyCPU {
		dir := filepath.Dir(paths[0])
		entries, _ := os.ReadDir(dir) // no folder, no records
		for _, e := range entries {
			if path := filepath.Join(dir, e.Name()); filepath.Ext(path) == ".json" && path != paths[0] {
				paths = append(paths, path)
			}
		}
	}
	var found []T
	for _, path := range paths {
		if record, ok := read[T](path, key); ok {
			found = append(found, record)
		}
	}
	return found
}

func read[T any](path string, key string) (T, bool) {
	var e envelope
	var record, none T
	content, err := os.ReadFile(path)
	if err != nil || json.Unmarshal(content, &e) != nil {
		return none, false
	}
	if e.Format != format || e.Key != key || e.CRC != crc32.ChecksumIEEE(e.Record) || json.Unmarshal(e.Record, &record) != nil {
		return none, false
	}
	return record, true
}

func first[T any](records []T) (record T, ok bool) {
	if len(records) == 0 {
		return record, false
	}
	return records[0], true
}
