package datasets

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

var (
	imageText = stems{"base_img_emb", "base_text_emb", "query_img_emb", "query_text_emb"}

	openImageSet = published("OpenImage", "image, text", Shape{507_444, 1000, 768, 768}, authors{"OpenImage", imageText})
	howto100MSet = published("Howto100M", "video, text", Shape{1_238_875, 1000, 1024, 768}, authors{"howto100m", imageText})
	cc3MSet      = published("CC3M", "image, text", Shape{3_131_153, 1000, 768, 768}, authors{"CC3M", imageText})
	insSGSet     = published("Ins-SG", "image, location", Shape{1_000_000, 1000, 768, 2},
		authors{"SG-ins", stems{"base_emb", "base_loc", "query_emb", "new_query_loc"}})
	twitterUSSet = published("Twitter-US", "text, location", Shape{10_000_000, 1000, 768, 2},
		authors{"Twitter10M", stems{"base_emb", "sample_base_loc", "query_emb", "query_loc"}})
)

func published(name, about string, shape Shape, layout authors) Builtin {
	return Builtin{
		Name: name, About: about, Shape: shape, NeedsDir: true, source: layout,
		Credit: "Prepared by Yin, Gao, Balsebre, Cong and Long for DEG (SIGMOD 2025)",
	}
}

// authors is a data set of the paper: four .fvecs files in a folder under Spec.Dir.
type authors struct {
	folder string
	stems  stems
}

type stems struct{ baseE, baseS, queryE, queryS string }

func (a authors) paths(dir string) files {
	path := func(stem string) string { return filepath.Join(dir, a.folder, stem+".fvecs") }
	s := a.stems
	return Spec{BaseE: path(s.baseE), BaseS: path(s.baseS), QueryE: path(s.queryE), QueryS: path(s.queryS)}.shorthand()
}

func (a authors) layout(spec Spec) (Layout, error) {
	if spec.Dir == "" {
		return Layout{}, fmt.Errorf("it needs the authors' files %s; name the folder that holds %s",
			strings.Join(a.paths("").given(), ", "), a.folder)
	}
	var missing []string
	for _, path := range a.paths("").given() {
		if _, err := os.Stat(filepath.Join(spec.Dir, path)); errors.Is(err, fs.ErrNotExist) {
			missing = append(missing, path)
		}
	}
	if len(missing) > 0 {
		return Layout{}, fmt.Errorf("%s lacks %s; put the authors' files there", spec.Dir, strings.Join(missing, ", "))
	}
	return a.paths(spec.Dir).layout(spec)
}

func (a authors) version(ctx context.Context, spec Spec) (string, error) {
	return a.paths(spec.Dir).version(ctx, spec)
}

func (a authors) load(ctx context.Context, spec Spec, layout Layout, to *storage) ([]Vector, error) {
	return a.paths(spec.Dir).load(ctx, spec, layout, to)
}
