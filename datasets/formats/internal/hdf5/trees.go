package hdf5

import (
	"fmt"
	"math/bits"
)

// The kinds of version 1 B-tree.
const groupTree, chunkTree = 0, 1

// walkTree visits the children of a B-tree's leaves in order, each with the key before it.
// A node's level must be below the given one.
func (f *file) walkTree(at, kind uint64, keyBytes int, above uint64, visit func(key *cursor, child uint64) error) error {
	const headerBytes = 24
	header, err := f.block(at, headerBytes, "TREE")
	if err != nil {
		return err
	}
	nodeKind, level, entries := header.uint(1), header.uint(1), header.uint(2)
	if nodeKind != kind || level >= above {
		return damaged(fmt.Sprintf("the tree node at offset %d is out of place", at))
	}
	c, err := f.block(at+headerBytes, entries*uint64(keyBytes+8), "")
	for ; err == nil && entries > 0; entries-- {
		key := cursor{rest: c.bytes(keyBytes)}
		if level == 0 {
			err = visit(&key, c.uint(8))
		} else {
			err = f.walkTree(c.uint(8), kind, keyBytes, level, visit)
		}
	}
	return err
}

// anyLevel is above the level of every root.
const anyLevel = 256

// walkTree2 visits the records of a version 2 B-tree in order.
func (f *file) walkTree2(at uint64, visit func(record *cursor) error) error {
	const headerBytes, overhead, maxDepth = 26, 10, 16 // the overhead of a node is its prefix and checksum
	c, err := f.block(at, headerBytes, "BTHD")
	if err != nil {
		return err
	}
	c.skip(2)
	nodeBytes, recordBytes, depth := c.uint(4), c.uint(2), c.count(2)
	c.skip(2)
	root, rootRecords := c.uint(8), c.uint(2)
	if recordBytes == 0 || depth > maxDepth {
		return damaged(fmt.Sprintf("the tree at offset %d is out of shape", at))
	}
	// A pointer to a child counts the child's records, and those below it, in as few bytes as the most take.
	bytesFor := func(n uint64) uint64 { return uint64(bits.Len64(n)+7) / 8 }
	below := (nodeBytes - overhead) / recordBytes
	countBytes := bytesFor(below)
	pointerBytes := []uint64{0, 8 + countBytes} // by the depth of the node that has it
	for level := 1; level < depth; level++ {
		most := (nodeBytes - overhead - pointerBytes[level]) / (recordBytes + pointerBytes[level])
		below = (most+1)*below + most
		pointerBytes = append(pointerBytes, 8+countBytes+bytesFor(below))
	}
	var walk func(at, records uint64, depth int) error
	walk = func(at, records uint64, depth int) error {
		signature := [2]string{"BTLF", "BTIN"}[min(depth, 1)]
		node, err := f.block(at, 6+records*recordBytes+(records+1)*pointerBytes[depth], signature)
		if err != nil {
			return err
		}
		node.skip(2)
		own := cursor{rest: node.bytes(int(records * recordBytes))}
		for i := uint64(0); err == nil && i <= records; i++ {
			if pointer := (cursor{rest: node.bytes(int(pointerBytes[depth]))}); depth > 0 {
				err = walk(pointer.uint(8), uint64(pointer.count(int(countBytes))), depth-1)
			}
			if err == nil && i < records {
				err = visit(&cursor{rest: own.bytes(int(recordBytes))})
			}
		}
		return err
	}
	if root == undefined {
		return nil
	}
	return walk(root, rootRecords, depth)
}
