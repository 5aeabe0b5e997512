package arrowfile_test

import (
	"fmt"
	"log"
	"os"

	"github.com/rdcc/rdcc/graph/array/arrowfile"
)

func ExampleRead() {
	data, err := os.ReadFile("testdata/zstd.arrow")
	if err != nil {
		log.Fatal(err)
	}
	table, err := arrowfile.Read(data)
	if err != nil {
		log.Fatal(err)
	}
	for _, batch := range table.Batches {
		fmt.Println(batch.ColumnName(0), batch.Column(0))
	}
	// Output:
	// int [1 (null)]
	// int [3]
}
