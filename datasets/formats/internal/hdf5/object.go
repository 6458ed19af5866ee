package hdf5

import "fmt"

// The types of the header messages that matter here.
const (
	dataspaceMessage    = 0x01
	linkInfoMessage     = 0x02
	datatypeMessage     = 0x03
	linkMessage         = 0x06
	externalMessage     = 0x07
	layoutMessage       = 0x08
	filtersMessage      = 0x0b
	continuationMessage = 0x10
	symbolTableMessage  = 0x11
)

// object is the messages of an object header, by type.
type object struct {
	messages   map[uint64][][]byte
	sharedType bool
}

func (o object) has(kind uint64) bool { return len(o.messages[kind]) > 0 }

// message returns an empty cursor if there is none.
func (o object) message(kind uint64) *cursor {
	if !o.has(kind) {
		return &cursor{}
	}
	return &cursor{rest: o.messages[kind][0]}
}

func (f *File) object(at uint64) (object, error) {
	const prefixBytes, sharedFlag = 16, 2
	o := object{messages: map[uint64][][]byte{}}
	prefix, err := f.block(at, prefixBytes, "")
	switch {
	case err != nil:
		return o, err
	case string(prefix.rest[:4]) == "OHDR":
		return o, errNewFormat
	case prefix.uint(1) != 1:
		return o, damaged(fmt.Sprintf("no object header at offset %d", at))
	}
	prefix.skip(7)
	for blocks := [][2]uint64{{at + prefixBytes, prefix.uint(4)}}; len(blocks) > 0; blocks = blocks[1:] {
		c, err := f.block(blocks[0][0], blocks[0][1], "")
		if err != nil {
			return o, err
		}
		for len(c.rest) >= 8 {
			kind, size, flags := c.uint(2), c.count(2), c.uint(4)
			body := cursor{rest: c.bytes(size)}
			o.sharedType = o.sharedType || kind == datatypeMessage && flags&sharedFlag != 0
			if kind == continuationMessage {
				blocks = append(blocks, [2]uint64{body.uint(8), body.uint(8)})
			} else {
				o.messages[kind] = append(o.messages[kind], body.rest)
			}
		}
		if err := c.check("an object header"); err != nil {
			return o, err
		}
	}
	return o, nil
}

// The kinds of version 1 B-tree.
const groupTree, chunkTree = 0, 1

// walkTree visits the children of a B-tree's leaves in order, each with the key before it.
// A node's level must be below the given one.
func (f *File) walkTree(at, kind uint64, keyBytes int, above uint64, visit func(key *cursor, child uint64) error) error {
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
