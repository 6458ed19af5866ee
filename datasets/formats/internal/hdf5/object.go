package hdf5

import "fmt"

// The types of the header messages that matter here.
const (
	dataspaceMessage     = 0x01
	linkInfoMessage      = 0x02
	datatypeMessage      = 0x03
	linkMessage          = 0x06
	externalMessage      = 0x07
	layoutMessage        = 0x08
	filtersMessage       = 0x0b
	attributeMessage     = 0x0c
	continuationMessage  = 0x10
	symbolTableMessage   = 0x11
	attributeInfoMessage = 0x15
)

// object is the messages of an object header, by type.
type object struct {
	messages map[uint64][][]byte
	shared   bool // its type, shape or filters are kept elsewhere
}

func (o object) has(kind uint64) bool { return len(o.messages[kind]) > 0 }

// message returns an empty cursor if there is none.
func (o object) message(kind uint64) *cursor {
	if !o.has(kind) {
		return &cursor{}
	}
	return &cursor{rest: o.messages[kind][0]}
}

func (f *file) object(at uint64) (object, error) {
	const sharedFlag = 2
	o := object{messages: map[uint64][][]byte{}}
	first, form, err := f.objectPrefix(at)
	if err != nil {
		return o, err
	}
	for blocks := [][2]uint64{first}; len(blocks) > 0; blocks = blocks[1:] {
		c, err := f.block(blocks[0][0], blocks[0][1], "")
		if err != nil {
			return o, err
		}
		for len(c.rest) >= form.kindBytes+3+form.unusedBytes {
			kind, size, flags := c.uint(form.kindBytes), c.count(2), c.uint(1)
			c.skip(form.unusedBytes)
			body := cursor{rest: c.bytes(size)}
			switch {
			case kind == continuationMessage:
				blocks = append(blocks, [2]uint64{body.uint(8) + form.frameBytes, body.uint(8) - 2*form.frameBytes})
			case flags&sharedFlag == 0:
				o.messages[kind] = append(o.messages[kind], body.rest)
			case kind == datatypeMessage || kind == dataspaceMessage || kind == filtersMessage:
				o.shared = true
			}
		}
		if err := c.check("an object header"); err != nil {
			return o, err
		}
	}
	return o, nil
}

// messageForm is what differs between the two versions of an object header.
type messageForm struct {
	kindBytes, unusedBytes int
	frameBytes             uint64 // of the signature before a further block of messages, and of the checksum after it
}

// objectPrefix returns the address and the length of the first block of messages.
func (f *file) objectPrefix(at uint64) (block [2]uint64, _ messageForm, _ error) {
	const prefixBytes, hasOrder, hasLimits, hasTimes = 16, 4, 16, 32
	c, err := f.block(at, prefixBytes, "")
	switch {
	case err != nil:
		return block, messageForm{}, err
	case c.rest[0] == 1:
		c.skip(8)
		return [2]uint64{at + prefixBytes, c.uint(4)}, messageForm{kindBytes: 2, unusedBytes: 3}, nil
	case string(c.bytes(5)) != "OHDR\x02":
		return block, messageForm{}, damaged(fmt.Sprintf("no object header at offset %d", at))
	}
	flags, form := c.uint(1), messageForm{kindBytes: 1, frameBytes: 4}
	at += 6
	if flags&hasTimes != 0 {
		at += 16
	}
	if flags&hasLimits != 0 {
		at += 4
	}
	if flags&hasOrder != 0 {
		form.unusedBytes = 2
	}
	lengthBytes := uint64(1) << (flags & 3)
	if c, err = f.block(at, lengthBytes, ""); err != nil {
		return block, form, err
	}
	return [2]uint64{at + lengthBytes, c.uint(int(lengthBytes))}, form, nil
}
