package hdf5

import "github.com/hvq/hvq/datasets/formats/internal/table"

// addAttributes notes the first value of each attribute of an object. One that is no string or number is "".
func (f *file) addAttributes(all map[string]string, o object) error {
	const orderBytes, idAt, idBytes = 2, 0, 8
	dense, err := f.denseMessages(o.message(attributeInfoMessage), orderBytes, idAt, idBytes)
	if err != nil {
		return err
	}
	for _, message := range append(dense, o.messages[attributeMessage]...) {
		c := cursor{rest: message}
		version, shared := c.uint(1), c.uint(1) != 0
		sizes := [3]int{c.count(2), c.count(2), c.count(2)}
		if version > 2 {
			c.skip(1) // the character set
		}
		var parts [3][]byte // the name, the type and the shape
		for i, size := range sizes {
			parts[i] = c.bytes(size)
			if version == 1 {
				c.skip(-size & 7)
			}
		}
		name, _ := f.text(datatype{}, parts[0])
		t, err := parseType(&cursor{rest: parts[1]})
		value := table.Cell{Type: t.Type, Data: c.bytes(int(t.Size))}
		switch {
		case err != nil || c.short || shared:
			value = table.Cell{}
		case t.Kind == table.String:
			if value.Data, err = f.text(t, value.Data); err != nil {
				return err
			}
		}
		all[string(name)] = value.String()
	}
	return nil
}
