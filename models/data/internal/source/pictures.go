package source

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/pictures"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// partNames are the subfolders that hold a part, the preferred first.
var partNames = [...][]string{TrainPart: {"train", "training"}, TestPart: {"test", "testing", "val", "valid", "validation"}}

// partFolder returns the folder that holds the wanted part, or the only one.
func partFolder(folder string, want Part, everyRow bool) string {
	entries, _ := os.ReadDir(folder) // Whoever reads the folder next reports a failure.
	var found [2][]string
	others := 0
	for _, entry := range entries {
		path, name := filepath.Join(folder, entry.Name()), strings.ToLower(entry.Name())
		switch {
		case !IsFolder(path) || strings.HasPrefix(name, ".") || name == "__macosx":
		case slices.Contains(partNames[TrainPart], name):
			found[TrainPart] = append(found[TrainPart], path)
		case slices.Contains(partNames[TestPart], name):
			found[TestPart] = append(found[TestPart], path) // Names come sorted, so "test" is first.
		default:
			others++
		}
	}
	// Beside "bus" and "car", "train" is a class.
	if found[TrainPart] == nil || found[TestPart] == nil && others > 0 {
		return folder
	}
	// A test folder without classes is for predictions, and cannot score a model.
	for _, path := range found[want] {
		if want == TrainPart || everyRow || hasSubfolder(path) || !hasSubfolder(found[TrainPart][0]) {
			return path
		}
	}
	return found[TrainPart][0]
}

func hasSubfolder(folder string) bool {
	entries, _ := os.ReadDir(folder)
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		return !strings.HasPrefix(entry.Name(), ".") && IsFolder(filepath.Join(folder, entry.Name()))
	})
}

// besideParts returns what a folder holds besides the parts that are read.
func besideParts(folder string) (paths []string) {
	entries, _ := os.ReadDir(folder)
	parts := []string{partFolder(folder, TrainPart, false), partFolder(folder, TestPart, false)}
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); !slices.Contains(parts, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

func readPictureFolder(o Options, top string) (*table.Table, error) {
	folder := partFolder(top, o.Part, o.KeepEmpty)
	listing, err := pictures.List(folder)
	if err != nil {
		return nil, err
	}
	if o.KeepEmpty {
		listing = listing.WithoutClasses()
	}
	listing.Skipped = append(listing.Skipped, listing.Loose...)
	if len(listing.Paths) == 0 {
		if slices.ContainsFunc(listing.Skipped, func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".parquet") }) {
			return nil, fmt.Errorf("%s: a folder of Parquet parts is not read; give one file, such as pandas.read_parquet(folder).to_parquet(file) makes", folder)
		}
		return nil, fmt.Errorf("%s: the folder has no IDX images such as train-images-idx3-ubyte.gz, no x.npy, and no PNG or JPEG images", folder)
	}
	t, err := readPictures(o, folder, listing)
	if err != nil {
		return nil, err
	}
	if folder != top {
		t.Notef("Read the images in %s.", phrase.Quote(filepath.Base(folder)))
		if o.Part == TrainPart {
			listing.Skipped = append(listing.Skipped, besideParts(top)...)
		}
	}
	for i, path := range listing.Skipped {
		listing.Skipped[i], _ = filepath.Rel(top, path)
	}
	if len(listing.Skipped) > 0 {
		t.Notef("Skipped %s: only the PNG and JPEG images of a class or part are read.", phrase.QuotedList(listing.Skipped))
	}
	return t, nil
}

func readPictures(o Options, source string, listing pictures.Listing) (*table.Table, error) {
	stack, err := pictures.Load(listing.Paths, pictures.Options{Legacy: o.Legacy})
	if err != nil {
		return nil, err
	}
	listing = listing.Without(stack.Unsupported)
	t := &table.Table{File: source, Rows: len(listing.Paths), Files: listing.Paths, Labelled: true}
	setPictures(t, stack)
	if listing.Classes != nil {
		c := o.newColumn("label")
		for _, class := range listing.Classes {
			c.AddText(norm.NFC.String(strings.ToValidUTF8(class, "\ufffd"))) // macOS decomposes accents in names.
		}
		t.Columns = []*table.Column{c}
	}
	t.Conform = func(e table.Expected) error {
		shape := e.Shape
		if len(shape) == 2 {
			shape = append([]int{1}, shape...)
		}
		if len(shape) != 3 || shape[0] != 1 && shape[0] != 3 {
			return nil
		}
		if !slices.Equal(shape, t.Array.Shape) {
			t.Notes = slices.DeleteFunc(t.Notes, func(note string) bool { return strings.HasPrefix(note, "Resized") || strings.HasPrefix(note, "Laid") })
			stack, err := pictures.Load(listing.Paths, pictures.Options{Shape: shape, Legacy: o.Legacy})
			if err != nil {
				return err
			}
			setPictures(t, stack)
		}
		t.Array.Shape = e.Shape
		return nil
	}
	return t, nil
}

func setPictures(t *table.Table, stack *pictures.Stack) {
	if len(stack.Unsupported) > 0 {
		first := slices.Min(slices.Collect(maps.Keys(stack.Unsupported)))
		t.Notef("Left out %d of %d images, such as %v.", len(stack.Unsupported), t.Rows+len(stack.Unsupported), stack.Unsupported[first])
	}
	if t.Array != nil && t.Array.Shape[0] > stack.Shape[0] {
		t.Notef("Turned the images grey, like the training images.")
	}
	t.Array = &table.Array{Shape: stack.Shape, Fill: stack.Fill}
	if stack.Resized > 0 {
		t.Notef("Resized %d of %d images to %d×%d pixels.", stack.Resized, t.Rows, stack.Shape[2], stack.Shape[1])
	}
	if stack.Transparent > 0 {
		t.Notef("Laid %d of %d images, which are partly transparent, on grey.", stack.Transparent, t.Rows)
	}
}
