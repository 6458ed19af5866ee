package hdf5

import "bytes"

// denseMessages returns the links or the attributes that an object keeps in a fractal heap, once it has many.
// info is its link or attribute info message, and the records of the heap's tree have an object's id at idAt.
func (f *file) denseMessages(info *cursor, orderBytes, idAt, idBytes int) (messages [][]byte, _ error) {
	const headerBytes, tracksOrder = 142, 1
	info.skip(1)
	if info.uint(1)&tracksOrder != 0 {
		info.skip(orderBytes)
	}
	heap, tree := info.uint(8), info.uint(8)
	if info.short || heap == undefined {
		return nil, nil
	}
	c, err := f.block(heap, headerBytes, "FRHP")
	if err != nil {
		return nil, err
	}
	c.skip(3)
	filtered := c.uint(2) != 0
	c.skip(5 + 12*8) // statistics
	h := fractalHeap{width: c.uint(2), firstBytes: c.uint(8), mostDirect: c.uint(8), offsetBytes: (c.uint(2) + 7) / 8}
	c.skip(2)
	h.root, h.indirect = c.uint(8), c.uint(2) > 0
	if filtered || h.width == 0 || h.firstBytes == 0 || h.firstBytes > min(h.mostDirect, 1<<32) || h.offsetBytes > 6 {
		return nil, unsupported("an uncommon heap of links or attributes")
	}
	err = f.walkTree2(tree, func(record *cursor) error {
		record.skip(idAt)
		id := cursor{rest: record.bytes(idBytes)}
		if id.uint(1) != 0 {
			return nil // too large for the heap's blocks, and so neither a link nor a short note
		}
		message, err := f.heapObject(h, id.uint(int(h.offsetBytes)), id.uint(len(id.rest)))
		if err == nil {
			messages = append(messages, message.rest)
		}
		return err
	})
	return messages, err
}

// fractalHeap is a table of blocks, width in a row. From its third row on, each row's blocks are twice as
// large as those before. A block above mostDirect is such a table itself.
type fractalHeap struct {
	width, firstBytes, mostDirect, offsetBytes uint64
	root                                       uint64
	indirect                                   bool
}

func (f *file) heapObject(h fractalHeap, offset, length uint64) (*cursor, error) {
	const prefixBytes = 13
	at := h.root
	for indirect := h.indirect; indirect; {
		row, blockBytes := uint64(0), h.firstBytes
		for offset >= h.width*blockBytes {
			offset, blockBytes, row = offset-h.width*blockBytes, h.firstBytes<<row, row+1
		}
		c, err := f.block(at+prefixBytes+h.offsetBytes+8*(row*h.width+offset/blockBytes), 8, "")
		if err != nil {
			return nil, err
		}
		at, offset, indirect = c.uint(8), offset%blockBytes, blockBytes > h.mostDirect
	}
	if _, err := f.block(at, 4, "FHDB"); err != nil {
		return nil, err
	}
	return f.block(at+offset, length, "")
}

func (f *file) localHeap(at uint64) (string, error) {
	c, err := f.block(at, 32, "HEAP")
	if err != nil {
		return "", err
	}
	c.skip(4)
	size := c.uint(8)
	c.skip(8)
	if c, err = f.block(c.uint(8), size, ""); err != nil {
		return "", err
	}
	return string(c.rest), nil
}

// text returns the string that an element stands for.
func (f *file) text(t datatype, element []byte) ([]byte, error) {
	switch {
	case t.inHeap:
		c := cursor{rest: element}
		return f.heapString(c.count(4), c.uint(8), uint32(c.uint(4)))
	case t.padding == nullTerminated:
		element, _, _ = bytes.Cut(element, []byte{0})
	case t.padding == spacePadded:
		element = bytes.TrimRight(element, " ")
	}
	return bytes.TrimRight(element, "\x00"), nil
}

func (f *file) heapString(length int, heap uint64, index uint32) (_ []byte, err error) {
	if length == 0 {
		return nil, nil
	}
	if f.heaps[heap] == nil {
		if f.heaps[heap], err = f.globalHeap(heap); err != nil {
			return nil, err
		}
	}
	if text := f.heaps[heap][index]; len(text) == length {
		return text, nil
	}
	return nil, damaged("a string is not in its heap")
}

func (f *file) globalHeap(at uint64) (map[uint32][]byte, error) {
	const headerBytes = 16 // of the collection, and of each object in it
	c, err := f.block(at, headerBytes, "GCOL")
	if err != nil {
		return nil, err
	}
	c.skip(4)
	if c, err = f.block(at+headerBytes, c.uint(8)-headerBytes, ""); err != nil {
		return nil, err
	}
	objects := map[uint32][]byte{}
	for len(c.rest) >= headerBytes {
		index := uint32(c.uint(2))
		if index == 0 { // the free space
			break
		}
		c.skip(6)
		size := c.count(8)
		objects[index] = c.bytes(size)
		c.skip(-size & 7)
	}
	return objects, c.check("a heap of strings")
}
