package hdf5

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

// errNotFound is for a path that leads to nothing, or to a group.
var errNotFound = errors.New("no such dataset")

// The bounds of a listing.
const maxNameBytes, maxDepth, maxListed = 1 << 10, 32, 1 << 12

// link is a member of a group. A soft or external link has no address.
type link struct {
	name string
	at   uint64
}

func (f *file) links(o object) ([]link, error) {
	if o.has(symbolTableMessage) {
		c := o.message(symbolTableMessage)
		return f.symbolTable(c.uint(8), c.uint(8))
	}
	const orderBytes, idAt, idBytes = 8, 4, 7
	dense, err := f.denseMessages(o.message(linkInfoMessage), orderBytes, idAt, idBytes)
	if err != nil {
		return nil, err
	}
	var links []link
	for _, message := range append(dense, o.messages[linkMessage]...) {
		l, err := parseLink(&cursor{rest: message})
		if err != nil {
			return nil, err
		}
		links = append(links, l)
	}
	return links, nil
}

func parseLink(c *cursor) (link, error) {
	const hasOrder, hasKind, hasCharset = 4, 8, 16
	c.skip(1)
	flags := c.uint(1)
	hard := flags&hasKind == 0 || c.uint(1) == 0
	if flags&hasOrder != 0 {
		c.skip(8)
	}
	if flags&hasCharset != 0 {
		c.skip(1)
	}
	l := link{name: string(c.bytes(c.count(1 << (flags & 3)))), at: undefined}
	if hard {
		l.at = c.uint(8)
	}
	return l, c.check("a link")
}

func (f *file) symbolTable(tree, heap uint64) (links []link, err error) {
	const nodeHeaderBytes, entryBytes = 8, 40
	names, err := f.localHeap(heap)
	if err != nil {
		return nil, err
	}
	err = f.walkTree(tree, groupTree, 8, anyLevel, func(_ *cursor, node uint64) error {
		c, err := f.block(node, nodeHeaderBytes, "SNOD")
		if err != nil {
			return err
		}
		c.skip(2)
		if c, err = f.block(node+nodeHeaderBytes, c.uint(2)*entryBytes, ""); err != nil {
			return err
		}
		for len(c.rest) > 0 {
			rest := names[min(c.count(8), len(names)):]
			name, _, ended := strings.Cut(rest[:min(len(rest), maxNameBytes)], "\x00")
			if !ended {
				return damaged("a name has no end")
			}
			links = append(links, link{name, c.uint(8)})
			c.skip(entryBytes - 16)
		}
		return nil
	})
	return links, err
}

// dataset opens the array at a path such as "train" or "/split/train".
func (f *file) dataset(path string) (*Dataset, error) {
	f.begin()
	o, err := f.object(f.root)
	if err != nil {
		return nil, err
	}
	inherited := map[string]string{}
	for name := range strings.FieldsFuncSeq(path, func(c rune) bool { return c == '/' }) {
		if err := f.addAttributes(inherited, o); err != nil {
			return nil, err
		}
		links, err := f.links(o)
		i := slices.IndexFunc(links, func(l link) bool { return l.name == name })
		switch {
		case i < 0:
			return nil, cmp.Or(err, errNotFound)
		case links[i].at == undefined:
			return nil, errors.New("leads through a soft or external link, which is not followed; name the file and the array that it points to")
		}
		if o, err = f.object(links[i].at); err != nil {
			return nil, err
		}
	}
	if !o.has(layoutMessage) {
		return nil, errNotFound
	}
	d, err := f.parseDataset(o)
	if err != nil {
		return nil, err
	}
	return d, d.describe(path, o, inherited)
}

// names returns the paths of the first few thousand datasets. If a part of the file cannot be read,
// it returns those in the other parts with the first error.
func (f *file) names() (names []string, err error) {
	f.begin()
	seen := map[uint64]bool{undefined: true}
	var list func(path string, at uint64, depth int)
	list = func(path string, at uint64, depth int) {
		if seen[at] || depth > maxDepth || len(names) == maxListed {
			return
		}
		seen[at] = true
		o, objectErr := f.object(at)
		if o.has(layoutMessage) {
			names = append(names, strings.TrimPrefix(path, "/"))
		}
		links, linksErr := f.links(o)
		err = cmp.Or(err, objectErr, linksErr)
		for _, l := range links {
			list(path+"/"+l.name, l.at, depth+1)
		}
	}
	list("", f.root, 0)
	slices.Sort(names)
	return names, err
}
