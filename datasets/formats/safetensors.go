package formats

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// tensor is an entry in the header of a safetensors file. Its offsets count from the end of the header.
type tensor struct {
	Type    string   `json:"dtype"`
	Shape   []uint64 `json:"shape"`
	Offsets [2]int64 `json:"data_offsets"`
}

var tensorTypes = map[string]element{
	"F64": {kind: 'f', size: 8}, "F32": float32LE, "F16": {kind: 'f', size: 2}, "BF16": {kind: 'b', size: 2},
	"I64": {kind: 'i', size: 8}, "I32": int32LE, "I16": {kind: 'i', size: 2}, "I8": int8LE,
	"U64": {kind: 'u', size: 8}, "U32": {kind: 'u', size: 4}, "U16": {kind: 'u', size: 2}, "U8": uint8LE,
}

func openSafetensors(src *source) (matrix, error) {
	tensors, start, err := readTensorHeader(src)
	if err != nil {
		return nil, err
	}
	names := slices.Sorted(maps.Keys(tensors))
	for _, name := range names {
		switch at := tensors[name].Offsets; {
		case at[0] < 0 || at[1] < at[0]:
			return nil, fmt.Errorf("gives %s the impossible offsets %d; export it again", quote(name), at)
		case at[1] > src.size-start:
			return nil, fmt.Errorf("is cut short: it lacks %d bytes up to the end of %s; copy or download it again", at[1]-(src.size-start), quote(name))
		}
	}
	i, err := chooseName(names, src.selector, src.ext)
	if err != nil {
		return nil, err
	}
	t := tensors[names[i]]
	d := dense{stream: src.stream, element: tensorTypes[t.Type]}
	if d.element.size == 0 {
		return nil, fmt.Errorf("holds values of type %s; convert them to float32, float16 or bfloat16", quote(t.Type))
	}
	d.size = t.Offsets[1] - t.Offsets[0]
	d.raw = func() (io.Reader, error) {
		return io.NewSectionReader(src.file, start+t.Offsets[0], t.Offsets[1]-t.Offsets[0]), nil
	}
	if d.rows, d.dim, err = parseNpyShape(strings.Trim(fmt.Sprint(t.Shape), "[]")); err != nil {
		return nil, err
	}
	return d.checked()
}

// readTensorHeader returns the tensors and the offset of their data.
func readTensorHeader(src *source) (tensors map[string]tensor, start int64, err error) {
	const lengthBytes, maxHeader = 8, 100_000_000 // the format's own limit
	r := io.NewSectionReader(src.file, 0, src.size)
	var head [lengthBytes + 1]byte
	if err := readHeader(r, head[:]); err != nil {
		return nil, 0, err
	}
	length := binary.LittleEndian.Uint64(head[:])
	switch {
	case head[lengthBytes] != '{' || length > maxHeader:
		return nil, 0, errors.New("does not start like a safetensors file; save it with safetensors' save_file, not torch.save")
	case int64(length) > src.size-lengthBytes:
		return nil, 0, errHeaderCut
	}
	header := make([]byte, length)
	if _, err := r.ReadAt(header, lengthBytes); err != nil {
		return nil, 0, err
	}
	var entries map[string]json.RawMessage
	err = json.Unmarshal(header, &entries)
	delete(entries, "__metadata__")
	tensors = map[string]tensor{}
	for name, entry := range entries {
		var t tensor
		if err = json.Unmarshal(entry, &t); err != nil {
			break
		}
		tensors[name] = t
	}
	if err != nil {
		return nil, 0, fmt.Errorf("has a damaged header (%q); copy or export it again", err.Error())
	}
	return tensors, lengthBytes + int64(length), nil
}
