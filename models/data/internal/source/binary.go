package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data/internal/mapped"
	"github.com/rdcc/rdcc/models/data/internal/pictures"
	"github.com/rdcc/rdcc/models/data/internal/table"
	"github.com/rdcc/rdcc/models/data/npy"
)

// A binaryReader reads a file's contents. It sets the table's Mapped
// if it keeps any of them.
type binaryReader func(o Options, file string, contents []byte) (*table.Table, error)

const binaryQuirk = "another format than CSV"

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
	case isParquet(start), begins("PARE") && extension == ".parquet":
		return readParquet
	case begins("ARROW1\x00"), begins("\xff\xff\xff\xff"), begins("FEA1\x00"):
		return readArrow
	}
	// A file with such a name but another start is damaged, and its reader says how.
	return map[string]binaryReader{".npz": readNPZ, ".npy": readNPY, ".parquet": readParquet, ".arrow": readArrow, ".feather": readArrow}[extension]
}

func isParquet(start []byte) bool { return bytes.HasPrefix(start, []byte("PAR1\x15")) }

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
func readBinary(o Options, path string) (*table.Table, error) {
	if IsFolder(path) {
		return readFolder(o, path)
	}
	start := peek(path)
	if bytes.HasPrefix(start, []byte("\x89PNG")) || bytes.HasPrefix(start, []byte("\xff\xd8\xff")) {
		return readPictures(o, path, pictures.Listing{Paths: []string{path}})
	}
	read := findBinaryReader(path, start)
	if read == nil || start == nil {
		return nil, nil
	}
	file, err := mapped.Open(path)
	if err != nil {
		return nil, FileError(path, err)
	}
	var t *table.Table
	err = mapped.Files{file}.Read(func() (err error) {
		t, err = read(o, path, file.Bytes)
		return err
	})
	if err != nil {
		file.Release()
		return nil, FileError(path, err)
	}
	if !t.Mapped {
		file.Release()
		return t, nil
	}
	t.Mappings = mapped.Files{file}
	t.Mapped = file.IsMapped()
	return t, nil
}

// maxPiped bounds a file that is held in memory because it cannot be mapped.
const maxPiped = 1<<31 - 1

// readPiped reads Parquet, Arrow or one array that came through a pipe. For
// anything else it returns nil and no error.
func readPiped(o Options, file string, source *io.SectionReader) (*table.Table, error) {
	start := make([]byte, min(source.Size(), binaryStart))
	if _, err := source.ReadAt(start, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, FileError(file, err)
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
	if err := memlimit.Check("a copy of the input", source.Size()); err != nil {
		return nil, FileError(file, err)
	}
	contents := make([]byte, source.Size())
	if _, err := io.ReadFull(source, contents); err != nil {
		return nil, FileError(file, err)
	}
	t, err := read(o, file, contents)
	if err != nil {
		return nil, FileError(file, err)
	}
	t.Mapped = false
	return t, nil
}

// readFolder reads IDX files, arrays or images: the first kind that it finds.
func readFolder(o Options, folder string) (*table.Table, error) {
	pairs, err := findIDX(folder)
	arrays := arrayFolder(folder, o.Inputs)
	switch {
	case err != nil:
		return nil, err
	case pairs != [2]idxPair{}:
		return readIDXFolder(folder, o.Part)
	case arrays.inputs(o.Part) != "":
		t, err := arrays.read(o, folder)
		if err != nil {
			return nil, FileError(folder, err)
		}
		return t, nil
	}
	return readPictureFolder(o, folder)
}

// HasBothParts reports whether a source holds a test set beside its training set.
// The inputs are as in [Options].
func HasBothParts(path string, inputs []string) bool {
	if path == StandardInput {
		return false
	}
	if IsFolder(path) {
		pairs, _ := findIDX(path)
		if pairs != [2]idxPair{} {
			return hasBothIDXParts(path)
		}
		if arrays := arrayFolder(path, inputs); arrays.inputs(TrainPart) != "" {
			return arrays.hasBothParts()
		}
		return partFolder(path, TrainPart, false) != partFolder(path, TestPart, false)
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
	return err == nil && arrayGroup{names: archive.Names(), wanted: inputs}.hasBothParts()
}
