package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"

	"github.com/hvq/hvq/internal/atomicfile"
)

// Key names a record by everything that determines it, except the CPU.
type Key string

// NewKey hashes parts so that no two lists share a key.
func NewKey(parts ...string) Key {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return Key(hex.EncodeToString(sum[:12]))
}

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

// Cache holds measurements by key and CPU. A record that is damaged, or of another format, counts as
// absent, so that it is measured again.
type Cache struct {
	Dir    string
	CPU    string // that new records are filed under
	AnyCPU bool   // also read the records of other CPUs, as a cluster's nodes leave them
}

// Dataset returns the description of the data with that key, which no CPU affects.
func (c Cache) Dataset(key Key) (Dataset, bool) {
	c.AnyCPU = true
	return first(records[Dataset](c, key))
}

// PutDataset stores the description of the data with that key.
func (c Cache) PutDataset(key Key, d Dataset) error { return put(c, key, d) }

// Cost returns the cost of the index with that key.
func (c Cache) Cost(key Key) (Cost, bool) { return first(records[Cost](c, key)) }

// PutCost stores the cost of the index with that key.
func (c Cache) PutCost(key Key, cost Cost) error {
	cost.CPU = c.CPU
	return put(c, key, cost)
}

// Samples returns what is stored of the sweep with that key, by ef.
func (c Cache) Samples(key Key) map[int]Sample {
	byEf := map[int]Sample{}
	for _, samples := range slices.Backward(records[[]Sample](c, key)) {
		for _, s := range samples {
			byEf[s.Ef] = s
		}
	}
	return byEf
}

// AddSamples stores samples beside those that the sweep with that key has already.
func (c Cache) AddSamples(key Key, samples []Sample) error {
	all, _ := read[[]Sample](c.path(key), key)
	for _, s := range samples {
		s.CPU = c.CPU
		all = append(all, s)
	}
	return put(c, key, all)
}

// envelope is the file of a record.
type envelope struct {
	Format int             `json:"format"`
	Key    Key             `json:"key"`
	CRC    uint32          `json:"crc32"` // of Record
	Record json.RawMessage `json:"record"`
}

func (c Cache) path(key Key) string {
	return filepath.Join(c.Dir, string(key), string(NewKey(c.CPU))+".json")
}

func put[T any](c Cache, key Key, record T) error {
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
func records[T any](c Cache, key Key) []T {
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

func read[T any](path string, key Key) (T, bool) {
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
