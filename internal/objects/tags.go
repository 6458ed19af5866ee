package objects

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/space"
)

// The tags of an index file's sections. An empty section is left out. What a tag means never changes, nor do the
// records in its section: other content gets another tag.
const (
	tagSettings = "settings"
	tagDetails  = "details"
	tagSeeds    = "seeds"
	tagIDs      = "ids"
	tagGraph    = "graph"
	tagKeyEnds  = "key-ends"
	tagKeys     = "keys"
	// tagHalves is there, with one byte, if the rows that are not small are float16.
	tagHalves = "float16"
	// Like the tags of their axes, these are optional: Open makes sketches for a file without.
	tagSketches   = "sketches"
	tagSketchBits = "sketch-bits"
)

// Each modality has its own sections of these kinds; see tagOf.
const (
	tagMean      = "mean"
	tagAxes      = "axes"
	tagAxisSteps = "axis-steps"
	tagCodes     = "codes"
	tagRows      = "rows"
	tagHalfRows  = "half-rows"
	tagHashes    = "hashes"
	tagLengths   = "lengths"
	tagColumns   = "columns"

	tagSketchAxes  = "sketch-axes"
	tagSketchSteps = "sketch-steps"
)

var knownTags = []string{
	tagSettings, tagDetails, tagSeeds, tagIDs, tagGraph, tagKeyEnds, tagKeys, tagHalves,
	tagMean, tagAxes, tagAxisSteps, tagCodes, tagRows, tagHalfRows, tagHashes, tagLengths, tagColumns,
	tagSketches, tagSketchBits, tagSketchAxes, tagSketchSteps,
}

func tagOf(kind string, modality int) string { return fmt.Sprintf("%s/%d", kind, modality) }

func tagOfRows(m *space.Modality, modality int) string {
	if m.Format().Half {
		return tagOf(tagHalfRows, modality)
	}
	return tagOf(tagRows, modality)
}

func isKnown(tag string) bool {
	kind, _, _ := strings.Cut(tag, "/")
	return slices.Contains(knownTags, kind)
}

// placesOf returns the place of each section of a file, by its tag.
func placesOf(f *indexfile.File) (map[string]int, error) {
	tags, err := tagsOf(f)
	places := map[string]int{}
	for i, tag := range tags {
		if _, ok := places[tag]; ok {
			return nil, indexfile.Damaged(fmt.Sprintf("it has the section %q twice", tag))
		}
		places[tag] = i
	}
	return places, err
}

// tagsOf returns the tags that the sections of a file have, or that their places stand for in versions 1 and 2.
func tagsOf(f *indexfile.File) (tags []string, err error) {
	if f.Version >= indexfile.FirstTagged {
		for i := range f.Len() {
			tags = append(tags, f.Tag(i))
		}
		return tags, f.CheckKnown(isKnown)
	}
	tags = []string{tagSettings, tagSeeds, tagIDs, tagGraph}
	each, last := []string{tagMean, tagAxes, tagAxisSteps, tagCodes, tagRows}, []string{tagDetails, tagKeyEnds, tagKeys}
	modalities := (f.Len() - len(tags)) / len(each)
	if f.Version == 1 {
		modalities, last = 2, nil
	}
	for modality := range modalities {
		for _, kind := range each {
			tags = append(tags, tagOf(kind, modality))
		}
	}
	if tags = append(tags, last...); len(tags) != f.Len() {
		return nil, indexfile.Damaged(fmt.Sprintf("no index has %d sections", f.Len()))
	}
	return tags, nil
}
