package atomicfile_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/rdcc/rdcc/models/atomicfile"
)

func ExampleWrite() {
	dir, _ := os.MkdirTemp("", "example")
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "note.txt")

	_ = atomicfile.WriteAll(map[string][]byte{path: []byte("old")})
	err := atomicfile.Write(path, func(w io.Writer) error {
		fmt.Fprint(w, "half of the n")
		return errors.New("the disk is full")
	})
	content, _ := os.ReadFile(path)
	fmt.Println(err != nil, string(content))
	// Output: true old
}
