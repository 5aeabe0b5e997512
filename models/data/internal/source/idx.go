package source

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

const (
	idxUnsignedByte = 0x08
	maxIDXValues    = math.MaxInt32
	// maxInflation is the most that gzip can shrink anything by.
	maxInflation = 1032
)

var idxName = regexp.MustCompile(`^(?:[^.].*[-_])?(train|t10k|test)[-_](images|labels)[-._]idx\d-ubyte(?:\.gz)?$`)

// An idxPair is the paths of one part's files; either may be empty.
type idxPair struct{ images, labels string }

// findIDX returns a folder's files, indexed by part.
func findIDX(folder string) (pairs [2]idxPair, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return pairs, FileError(folder, err)
	}
	for _, entry := range entries {
		match := idxName.FindStringSubmatch(entry.Name())
		if match == nil || entry.IsDir() {
			continue
		}
		pair := &pairs[TestPart]
		if match[1] == "train" {
			pair = &pairs[TrainPart]
		}
		slot := &pair.labels
		if match[2] == "images" {
			slot = &pair.images
		}
		// Names come sorted, so an unpacked file is preferred to its archive.
		path := filepath.Join(folder, entry.Name())
		if *slot == "" {
			*slot = path
		} else if *slot != strings.TrimSuffix(path, ".gz") {
			return pairs, fmt.Errorf("%s: holds both %s and %s; keep one data set in a folder",
				folder, phrase.Quote(filepath.Base(*slot)), phrase.Quote(entry.Name()))
		}
	}
	return pairs, nil
}

func hasBothIDXParts(folder string) bool {
	pairs, err := findIDX(folder)
	return err == nil && pairs[TrainPart] != idxPair{} && pairs[TestPart] != idxPair{}
}

func readIDXFolder(folder string, want Part) (*table.Table, error) {
	pairs, err := findIDX(folder)
	if err != nil {
		return nil, err
	}
	pair := pairs[want]
	if want == TestPart && pair == (idxPair{}) {
		pair = pairs[TrainPart]
	}
	if pair.images == "" {
		example := [...]string{TrainPart: "train", TestPart: "t10k"}[want]
		return nil, fmt.Errorf("%s: the folder has no IDX images such as %s-images-idx3-ubyte.gz", folder, example)
	}
	return pair.read()
}

func (p idxPair) read() (*table.Table, error) {
	shape, pixels, err := readIDX(p.images, 3)
	if err != nil {
		return nil, FileError(p.images, err)
	}
	t := &table.Table{File: p.images, Rows: shape[0], Labelled: true, Array: table.ByteArray(pixels, 1, shape[1], shape[2])}
	if p.labels == "" {
		return t, nil
	}
	_, labels, err := readIDX(p.labels, 1)
	if err != nil {
		return nil, FileError(p.labels, err)
	}
	if len(labels) != t.Rows {
		return nil, fmt.Errorf("%s: %d labels for %d images", p.labels, len(labels), t.Rows)
	}
	c := &table.Column{Name: "label"}
	for _, label := range labels {
		c.AddNumber(float64(label))
	}
	t.Columns = []*table.Column{c}
	return t, nil
}

// readIDX reads an array of bytes with the given number of axes.
func readIDX(path string, axes int) (shape []int, values []byte, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close() //nolint:errcheck // Only read from.
	info, err := file.Stat()
	if err != nil {
		return nil, nil, err
	}
	r := bufio.NewReader(file)
	if start, _ := r.Peek(2); string(start) != "\x1f\x8b" {
		return decodeIDX(r, axes, info.Size())
	}
	unpacked, err := gzip.NewReader(r)
	if err != nil {
		return nil, nil, fmt.Errorf("damaged: %w", err)
	}
	return decodeIDX(unpacked, axes, info.Size()*maxInflation)
}

// decodeIDX reads from a stream that holds at most capacity bytes.
func decodeIDX(r io.Reader, axes int, capacity int64) (shape []int, values []byte, err error) {
	shape, count, err := decodeIDXHeader(r, axes)
	if err != nil {
		return nil, nil, err
	}
	if count > capacity {
		return nil, nil, fmt.Errorf("declares shape %v, which is more than the file holds", shape)
	}
	// Reading to the end doubles the buffer as it goes.
	if err := memlimit.Check("the IDX file", 2*count); err != nil {
		return nil, nil, err
	}
	// Memory grows with what arrives, not with what was declared. Asking for
	// one byte too many finds surplus data, and makes gzip test its checksum.
	values, err = io.ReadAll(io.LimitReader(r, count+1))
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("damaged: %w", err)
	case int64(len(values)) < count:
		return nil, nil, fmt.Errorf("declares shape %v, which is more than the file holds", shape)
	case int64(len(values)) > count:
		return nil, nil, fmt.Errorf("declares shape %v, which is less than the file holds", shape)
	}
	return shape, values, nil
}

func decodeIDXHeader(r io.Reader, axes int) (shape []int, count int64, err error) {
	header := make([]byte, 4+4*axes)
	if _, err := io.ReadFull(r, header); err != nil {
		return nil, 0, fmt.Errorf("the IDX header is incomplete: %w", err)
	}
	switch {
	case header[0] != 0 || header[1] != 0:
		return nil, 0, errors.New("not an IDX file")
	case header[2] != idxUnsignedByte:
		return nil, 0, fmt.Errorf("holds values of IDX type 0x%02x; only unsigned bytes (0x08) are supported", header[2])
	case int(header[3]) != axes:
		return nil, 0, fmt.Errorf("has %d axes; want %d", header[3], axes)
	}
	count = 1
	for axis := range axes {
		size := int64(binary.BigEndian.Uint32(header[4+4*axis:]))
		count *= size
		if count == 0 {
			return nil, 0, errors.New("declares an empty array")
		}
		if count > maxIDXValues {
			return nil, 0, fmt.Errorf("declares more than the limit of %d values", maxIDXValues)
		}
		shape = append(shape, int(size))
	}
	return shape, count, nil
}
