// Package replay lets a pipe be read more than once, as a file can.
package replay

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// inMemory is small beside a batch of rows, so that a long pipe takes no more memory than a short one.
const inMemory = 4 << 20

// Source is a stream's whole content.
type Source struct {
	*io.SectionReader
	spool *os.File
}

// Open returns what is left of r, of which it copies at most limit bytes.
// A long pipe goes to a temporary file.
func Open(r io.Reader, limit int64) (*Source, error) {
	if file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	}); ok && !isDevice(r) {
		if start, err := file.Seek(0, io.SeekCurrent); err == nil {
			end, err := file.Seek(0, io.SeekEnd)
			return &Source{SectionReader: io.NewSectionReader(file, start, end-start)}, err
		}
	}
	start, err := io.ReadAll(io.LimitReader(r, inMemory))
	if err != nil {
		return nil, err
	}
	if len(start) < inMemory {
		return &Source{SectionReader: io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start)))}, nil
	}
	if bytes.Count(start, []byte{0}) == len(start) {
		return nil, errors.New("holds nothing but zero bytes")
	}
	spool, err := os.CreateTemp("", "rdcc-input-")
	if err != nil {
		return nil, fmt.Errorf("cannot keep a temporary copy of the input: %s", err.Error())
	}
	// Where an open file can be removed, not even a killed process leaves it behind.
	_ = os.Remove(spool.Name())
	s := &Source{spool: spool}
	size, err := io.Copy(spool, io.LimitReader(io.MultiReader(bytes.NewReader(start), r), limit+1))
	if err == nil && size > limit {
		err = fmt.Errorf("it is past the limit of %d GiB", limit>>30)
	}
	if err != nil {
		s.Release()
		return nil, fmt.Errorf("cannot keep a temporary copy of the input in %s: %s", os.TempDir(), err.Error())
	}
	s.SectionReader = io.NewSectionReader(spool, 0, size)
	return s, nil
}

// isDevice reports a file that may seem to seek, but has no size.
func isDevice(r io.Reader) bool {
	file, ok := r.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err != nil || !info.Mode().IsRegular()
}

// Release removes the temporary file, if there is one.
func (s *Source) Release() {
	if s.spool != nil {
		_ = s.spool.Close()
		_ = os.Remove(s.spool.Name())
	}
}
