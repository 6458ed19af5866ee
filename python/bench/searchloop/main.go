// Command searchloop is the Go side of overhead.py. For each line of its input it asks all queries in a folder, and
// prints the mean seconds of one.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: searchloop FOLDER EF")
	}
	ix, errIndex := deg.Open(filepath.Join(os.Args[1], "index"))
	e, errE := formats.Read(filepath.Join(os.Args[1], "query_e.fvecs"))
	s, errS := formats.Read(filepath.Join(os.Args[1], "query_s.fvecs"))
	ef, errEf := strconv.Atoi(os.Args[2])
	if err := errors.Join(errIndex, errE, errS, errEf); err != nil {
		log.Fatal(err)
	}
	searcher := ix.NewSearcher()
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		start := time.Now()
		for i := range e.Len() {
			if _, err := searcher.Search(deg.Query{E: e.Row(i), S: s.Row(i), Alpha: 0.5, Ef: ef}); err != nil {
				log.Fatal(err)
			}
		}
		fmt.Println(time.Since(start).Seconds() / float64(e.Len()))
	}
}
