package ipc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	arrowarray "github.com/apache/arrow/go/v15/arrow/array"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array/arrowfile"
)

// Read decodes what [Write] wrote, even if another Arrow library has since
// compressed it, split it into batches or made it a stream. It refuses data that
// is damaged, of an unknown version, or not a well-formed diagram. The result
// does not share data's memory, and its Metadata is never nil.
func Read(data []byte) (File, error) { return read(data, graph.New) }

// View is [Read] without the copy: the diagram's labels, boundaries and ports stay
// in data, which may be a mapped file. It checks all that Read does. The data must
// not change or be unmapped while the diagram, or any slice of it, is in use.
//
// Values are still copied if another tool has compressed, split or reordered them.
func View(data []byte) (File, error) { return read(data, graph.Adopt) }

// A constructor is [graph.New] or [graph.Adopt].
type constructor func(source, target []int32, g graph.Multigraph) (*graph.Diagram, error)

func read(data []byte, newDiagram constructor) (File, error) {
	table, err := arrowfile.View(data)
	if err != nil {
		return File{}, err
	}
	header := table.Schema.Metadata()
	found, ok := header.GetValue(versionKey)
	switch {
	case !ok:
		return File{}, fmt.Errorf("this Arrow file is not a diagram: its schema's metadata has no %s", versionKey)
	case found != version:
		return File{}, fmt.Errorf("the diagram file has format version %.20q, but this rdcc reads only version %s", found, version)
	}
	var c contents
	if err := readColumns(table, c.numbers(), "int32", appendNumbers); err != nil {
		return File{}, err
	}
	if err := readColumns(table, c.texts(), "large_binary", appendTexts); err != nil {
		return File{}, err
	}
	recorded, _ := header.GetValue(checksumKey)
	if recorded != c.checksum() {
		return File{}, errors.New("the diagram file is damaged or was edited: its checksum does not match its contents")
	}
	return c.file(newDiagram)
}

func (c *contents) file(newDiagram constructor) (File, error) {
	diagram, err := newDiagram(c.source, c.target, c.graph)
	if err != nil {
		return File{}, fmt.Errorf("the file's diagram is not well formed: %w", err)
	}
	if len(c.keys) != len(c.values) {
		return File{}, fmt.Errorf("the diagram file has %d metadata keys but %d values", len(c.keys), len(c.values))
	}
	metadata := map[string]string{}
	for i, key := range c.keys {
		if _, ok := metadata[key]; ok {
			return File{}, fmt.Errorf("the diagram file has the metadata key %.80q twice", key)
		}
		metadata[key] = c.values[i]
	}
	return File{diagram, metadata}, nil
}

// readColumns fills each column with the lists of all its rows, joined.
func readColumns[T any](table arrowfile.Table, columns []column[T], element string, add func([]T, arrow.Array) []T) error {
	for _, column := range columns {
		found := table.Schema.FieldIndices(column.name)
		if len(found) != 1 {
			return fmt.Errorf("the diagram file has %d columns named %q, but needs one", len(found), column.name)
		}
		kind := table.Schema.Field(found[0]).Type
		list, ok := kind.(arrow.ListLikeType)
		if !ok || list.Elem().Name() != element {
			return fmt.Errorf("the diagram file's column %q is %s, but must be a list of %s", column.name, kind, element)
		}
		for _, batch := range table.Batches {
			lists := batch.Column(found[0]).(arrowarray.ListLike)
			if lists.NullN() > 0 || lists.ListValues().NullN() > 0 {
				return fmt.Errorf("the diagram file's column %q has a null", column.name)
			}
			if lists.Len() > 0 {
				start, _ := lists.ValueOffsets(0)
				_, end := lists.ValueOffsets(lists.Len() - 1)
				*column.values = add(*column.values, arrowarray.NewSlice(lists.ListValues(), start, end))
			}
		}
	}
	return nil
}

func appendNumbers(numbers []int32, more arrow.Array) []int32 {
	values := more.(*arrowarray.Int32).Int32Values()
	if len(numbers) == 0 {
		// Without spare capacity, a later append cannot write into the file.
		return slices.Clip(values)
	}
	return append(numbers, values...)
}

func appendTexts(texts []string, more arrow.Array) []string {
	for i := range more.Len() {
		texts = append(texts, string(more.(*arrowarray.LargeBinary).Value(i)))
	}
	return texts
}
