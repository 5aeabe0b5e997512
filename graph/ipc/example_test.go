package ipc_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/ipc"
)

func Example() {
	const number, add = 0, 7
	diagram, err := graph.Singleton(add, []graph.Label{number, number}, []graph.Label{number})
	if err != nil {
		log.Fatal(err)
	}
	var stored bytes.Buffer
	if err := ipc.Write(&stored, ipc.File{Diagram: diagram, Metadata: map[string]string{"7": "add"}}); err != nil {
		log.Fatal(err)
	}

	file, err := ipc.Read(stored.Bytes())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file.Metadata["7"], file.Diagram.Inputs(0), file.Diagram.Outputs(0))

	_, err = ipc.Read(stored.Bytes()[:100])
	fmt.Println(err)
	// Output:
	// add [0 1] [2]
	// cannot read the Arrow data: it is truncated, or has other bytes after its end
}
