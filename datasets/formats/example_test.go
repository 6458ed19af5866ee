package formats_test

import (
	"fmt"

	"github.com/hvq/hvq/datasets/formats"
)

func ExampleOpen() {
	r, err := formats.Open("testdata/parquet/f_pyarrow.parquet:embedding", formats.Options{Limit: 3})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer r.Close()
	for batch, err := range r.Batches(2) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(batch.Len(), "rows from", batch.Row(0))
	}
	// Output:
	// 2 rows from [-4 -2.75 -1.5]
	// 1 rows from [3.5 4.75 6]
}
