package data

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rdcc/rdcc/models/data/internal/pictures"
)

// partNames are the subfolders that hold a part, the preferred first.
var partNames = [...][]string{trainPart: {"train", "training"}, testPart: {"test", "testing", "val", "valid", "validation"}}

// partFolder returns the folder that holds the wanted part, or the only one.
func partFolder(folder string, want part, everyRow bool) string {
	entries, _ := os.ReadDir(folder) // Whoever reads the folder next reports a failure.
	var found [2][]string
	others := 0
	for _, entry := range entries {
		path, name := filepath.Join(folder, entry.Name()), strings.ToLower(entry.Name())
		switch {
		case !isFolder(path) || strings.HasPrefix(name, ".") || name == "__macosx":
		case slices.Contains(partNames[trainPart], name):
			found[trainPart] = append(found[trainPart], path)
		case slices.Contains(partNames[testPart], name):
			found[testPart] = append(found[testPart], path) // Names come sorted, so "test" is first.
		default:
			others++
		}
	}
	// Beside "bus" and "car", "train" is a class.
	if found[trainPart] == nil || found[testPart] == nil && others > 0 {
		return folder
	}
	// A test folder without classes is for predictions, and cannot score a model.
	for _, path := range found[want] {
		if want == trainPart || everyRow || hasSubfolder(path) || !hasSubfolder(found[trainPart][0]) {
			return path
		}
	}
	return found[trainPart][0]
}

func hasSubfolder(folder string) bool {
	entries, _ := os.ReadDir(folder)
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		return !strings.HasPrefix(entry.Name(), ".") && isFolder(filepath.Join(folder, entry.Name()))
	})
}

// besideParts returns what a folder holds besides the parts that are read.
func besideParts(folder string) (paths []string) {
	entries, _ := os.ReadDir(folder)
	parts := []string{partFolder(folder, trainPart, false), partFolder(folder, testPart, false)}
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); !slices.Contains(parts, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

func readPictureFolder(top string, want part, everyRow bool) (*table, error) {
	folder := partFolder(top, want, everyRow)
	listing, err := pictures.List(folder)
	if err != nil {
		return nil, err
	}
	if everyRow {
		listing = listing.WithoutClasses()
	}
	listing.Skipped = append(listing.Skipped, listing.Loose...)
	if len(listing.Paths) == 0 {
		if slices.ContainsFunc(listing.Skipped, func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".parquet") }) {
			return nil, fmt.Errorf("%s: a folder of Parquet parts is not read; give one file, such as pandas.read_parquet(folder).to_parquet(file) makes", folder)
		}
		return nil, fmt.Errorf("%s: the folder has no IDX images such as train-images-idx3-ubyte.gz, no x.npy, and no PNG or JPEG images", folder)
	}
	t, err := readPictures(folder, listing)
	if err != nil {
		return nil, err
	}
	if folder != top {
		t.notef("Read the images in %s.", quote(filepath.Base(folder)))
		if want == trainPart {
			listing.Skipped = append(listing.Skipped, besideParts(top)...)
		}
	}
	for i, path := range listing.Skipped {
		listing.Skipped[i], _ = filepath.Rel(top, path)
	}
	if len(listing.Skipped) > 0 {
		t.notef("Skipped %s: only the PNG and JPEG images of a class or part are read.", someOf(listing.Skipped))
	}
	return t, nil
}

func readPictures(source string, listing pictures.Listing) (*table, error) {
	stack, err := pictures.Load(listing.Paths, pictures.Options{})
	if err != nil {
		return nil, err
	}
	listing = listing.Without(stack.Unsupported)
	t := &table{file: source, rows: len(listing.Paths), files: listing.Paths, labelled: true}
	t.setPictures(stack)
	if listing.Classes != nil {
		c := &column{name: "label"}
		for _, class := range listing.Classes {
			c.add(norm.NFC.String(strings.ToValidUTF8(class, "\ufffd"))) // macOS decomposes accents in names.
		}
		t.columns = []*column{c}
	}
	t.conform = func(e *Encoding) error {
		shape := e.Shape
		if len(shape) == 2 {
			shape = append([]int{1}, shape...)
		}
		if len(shape) != 3 || shape[0] != 1 && shape[0] != 3 {
			return nil
		}
		if !slices.Equal(shape, t.array.shape) {
			t.notes = slices.DeleteFunc(t.notes, func(note string) bool { return strings.HasPrefix(note, "Resized") || strings.HasPrefix(note, "Laid") })
			stack, err := pictures.Load(listing.Paths, pictures.Options{Shape: shape})
			if err != nil {
				return err
			}
			t.setPictures(stack)
		}
		t.array.shape = e.Shape
		return nil
	}
	return t, nil
}

func (t *table) setPictures(stack *pictures.Stack) {
	if len(stack.Unsupported) > 0 {
		first := slices.Min(slices.Collect(maps.Keys(stack.Unsupported)))
		t.notef("Left out %d of %d images, such as %v.", len(stack.Unsupported), t.rows+len(stack.Unsupported), stack.Unsupported[first])
	}
	if t.array != nil && t.array.shape[0] > stack.Shape[0] {
		t.notef("Turned the images grey, like the training images.")
	}
	t.array = &array{shape: stack.Shape, fill: stack.Fill}
	if stack.Resized > 0 {
		t.notef("Resized %d of %d images to %d×%d pixels.", stack.Resized, t.rows, stack.Shape[2], stack.Shape[1])
	}
	if stack.Transparent > 0 {
		t.notef("Laid %d of %d images, which are partly transparent, on grey.", stack.Transparent, t.rows)
	}
}
