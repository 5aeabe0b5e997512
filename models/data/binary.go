package data

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/mapped"
	"github.com/rdcc/rdcc/models/data/internal/pictures"
	"github.com/rdcc/rdcc/models/data/npy"
)

// A binaryReader reads a part of a file's contents. It sets the table's mapped
// if it keeps any of them.
type binaryReader func(file string, contents []byte, want part) (*table, error)

// binaryStart is how many of a file's first bytes tell its format.
const binaryStart = 512

// findBinaryReader returns nil for a file that is none of NumPy, Parquet or Arrow.
func findBinaryReader(file string, start []byte) binaryReader {
	begins := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }
	extension := strings.ToLower(filepath.Ext(file))
	switch {
	case isNPZ(start):
		return readNPZ
	case begins("\x93NUMPY"):
		return readNPY
	case begins("PAR1\x15"), begins("PARE") && extension == ".parquet":
		return readParquet
	case begins("ARROW1\x00"), begins("\xff\xff\xff\xff"), begins("FEA1\x00"):
		return readArrow
	}
	// A file with such a name but another start is damaged, and its reader says how.
	return map[string]binaryReader{".npz": readNPZ, ".npy": readNPY, ".parquet": readParquet, ".arrow": readArrow, ".feather": readArrow}[extension]
}

// isNPZ tells an archive of arrays from other zip files by its first member's name.
func isNPZ(start []byte) bool {
	return bytes.HasPrefix(start, []byte("PK\x03\x04")) && bytes.Contains(start, []byte(".npy"))
}

// peek returns a regular file's first bytes, or none. It leaves a pipe unread.
func peek(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // Only read from.
	start, _ := io.ReadAll(io.LimitReader(file, binaryStart))
	return start
}

// readBinary reads a folder, an image, or a file that it can map. For any other
// path it returns nil and no error.
func readBinary(path string, want part, everyRow bool) (*table, error) {
	if isFolder(path) {
		return readFolder(path, want, everyRow)
	}
	start := peek(path)
	if bytes.HasPrefix(start, []byte("\x89PNG")) || bytes.HasPrefix(start, []byte("\xff\xd8\xff")) {
		return readPictures(path, pictures.Listing{Paths: []string{path}})
	}
	read := findBinaryReader(path, start)
	if read == nil || start == nil {
		return nil, nil
	}
	file, err := mapped.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	t, err := read(path, file.Bytes, want)
	if err != nil || !t.mapped {
		file.Release()
	}
	if err != nil {
		return nil, fileError(path, err)
	}
	t.mapped = t.mapped && file.IsMapped()
	return t, nil
}

// maxPiped bounds a file that is held in memory because it cannot be mapped.
const maxPiped = 1<<31 - 1

// readPiped reads Parquet, Arrow or one array that came through a pipe. For
// anything else it returns nil and no error.
func readPiped(file string, source *io.SectionReader) (*table, error) {
	start := make([]byte, min(source.Size(), binaryStart))
	if _, err := source.ReadAt(start, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, fileError(file, err)
	}
	read := findBinaryReader("", start)
	switch {
	case read == nil:
		return nil, nil
	case isNPZ(start):
		return nil, fmt.Errorf("%s: this is an npz file; give it by name", file)
	case source.Size() > maxPiped:
		return nil, fmt.Errorf("%s: the limit for such a file in a pipe is 2 GiB; give it by name", file)
	}
	contents := make([]byte, source.Size())
	if _, err := io.ReadFull(source, contents); err != nil {
		return nil, fileError(file, err)
	}
	t, err := read(file, contents, trainPart)
	if err != nil {
		return nil, fileError(file, err)
	}
	t.mapped = false
	return t, nil
}

// readFolder reads IDX files, arrays or images: the first kind that it finds.
func readFolder(folder string, want part, everyRow bool) (*table, error) {
	pairs, err := findIDX(folder)
	switch arrays := arrayFolder(folder); {
	case err != nil:
		return nil, err
	case pairs != [2]idxPair{}:
		return readIDXFolder(folder, want)
	case arrays.inputs(want) != "":
		t, err := arrays.read(folder, want)
		if err != nil {
			return nil, fileError(folder, err)
		}
		return t, nil
	}
	return readPictureFolder(folder, want, everyRow)
}

// hasBothParts reports whether a source holds a test set beside its training set.
func hasBothParts(path string) bool {
	if isFolder(path) {
		pairs, _ := findIDX(path)
		if pairs != [2]idxPair{} {
			return hasBothIDXParts(path)
		}
		if arrays := arrayFolder(path); arrays.inputs(trainPart) != "" {
			return arrays.hasBothParts()
		}
		return partFolder(path, trainPart, false) != partFolder(path, testPart, false)
	}
	if !isNPZ(peek(path)) {
		return false
	}
	file, err := mapped.Open(path)
	if err != nil {
		return false
	}
	defer file.Release()
	archive, err := npy.DecodeArchive(file.Bytes)
	return err == nil && arrayGroup{names: archive.Names()}.hasBothParts()
}

// someOf lists the first few names.
func someOf(names []string) string {
	const listed = 5
	quoted := make([]string, min(listed, len(names)))
	for i := range quoted {
		quoted[i] = quote(names[i])
	}
	if len(names) > listed {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-listed))
	}
	return strings.Join(quoted, ", ")
}
