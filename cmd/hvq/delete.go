package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
)

type deleteCmd struct {
	Index   string   `arg:"" help:"The index file to change."`
	IDs     fileFlag `name:"ids" required:"" placeholder:"FILE" help:"The ids to delete, one a line."`
	Threads int      `placeholder:"N" help:"Repair the graph on this many threads (default: all cores)."`
}

func (*deleteCmd) Help() string {
	return `The graph is repaired and the file shrinks. Ids that are not in the index are reported but are no error, ` +
		`so the command can be run again.

Examples:

  hvq delete shop.hvq --ids sold.txt
  hvq delete shop.hvq --ids orders.csv:item_id`
}

// errNothingToDelete ends an update without rewriting the file.
var errNothingToDelete = errors.New("nothing to delete")

func (c *deleteCmd) Run(ctx context.Context, std *streams) error {
	if err := checkFlagRange("--threads", c.Threads, 0, deg.MaxThreads); err != nil {
		return err
	}
	list, err := formats.ReadIDList(string(c.IDs))
	// A deletion cannot be undone, so a doubt is reason enough to stop.
	if err = cmp.Or(err, list.Doubt); err != nil {
		return err
	}
	if err := checkIndexWritable(std, c.Index); err != nil {
		return err
	}
	slices.Sort(list.IDs)
	ids := slices.Compact(list.IDs)
	var missing []uint64
	var deleted, left int
	err = deg.Update(ctx, c.Index, func(index *deg.Index) (err error) {
		if err := index.SetThreads(c.Threads); err != nil {
			return err
		}
		missing = slices.DeleteFunc(slices.Clone(ids), index.Contains)
		deleted, err = index.Delete(ids...)
		if left = index.Len(); err == nil && deleted == 0 {
			return errNothingToDelete
		}
		return err
	})
	if err != nil && !errors.Is(err, errNothingToDelete) {
		return err
	}
	if len(missing) > 0 {
		fmt.Fprintf(std.err, "warning: not in %s: %s\n", c.Index, listIDs(missing))
	}
	_, err = fmt.Fprintf(std.out, "%s: deleted %d, not found %d; now %d objects\n", c.Index, deleted, len(missing), left)
	return err
}

func listIDs(ids []uint64) string {
	const most = 10
	list := strings.Trim(fmt.Sprint(ids[:min(most, len(ids))]), "[]")
	if len(ids) > most {
		return fmt.Sprintf("%s and %d more", list, len(ids)-most)
	}
	return list
}
