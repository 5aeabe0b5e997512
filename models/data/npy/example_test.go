package npy_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/rdcc/rdcc/models/data/npy"
)

func Example() {
	x, err := npy.New([]int64{1, 2, 3, 4, 5, 6}, 2, 3)
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := npy.WriteArchive(&file, map[string]*npy.Array{"x": x}); err != nil {
		log.Fatal(err)
	}

	archive, err := npy.DecodeArchive(file.Bytes())
	if err != nil {
		log.Fatal(err)
	}
	a, err := archive.Array("x")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(a.Type, a.Shape)
	fmt.Println(npy.Values[float32](a))
	// Output:
	// int64 [2 3]
	// [1 2 3 4 5 6] <nil>
}
