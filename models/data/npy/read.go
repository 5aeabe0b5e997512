package npy

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data/internal/mapped"
)

const (
	// maxUnpacked bounds a compressed array, which must fit in memory.
	maxUnpacked = 16 << 30
	// maxInflation is the most that deflate can shrink anything by.
	maxInflation = 1032
	// Past trustedSize, a compressed array must prove its size before it gets memory.
	trustedSize = 64 << 20
)

// Decode reads the contents of an .npy file. The array shares data's memory.
func Decode(data []byte) (*Array, error) {
	r := bytes.NewReader(data)
	a, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	a.Data = data[len(data)-r.Len():]
	if err := a.check(); err != nil {
		return nil, err
	}
	return a, nil
}

// An Archive is an .npz file. Its arrays are decoded when they are asked for.
type Archive struct {
	data    []byte
	members map[string]*zip.File
}

// DecodeArchive reads the contents of an .npz file.
func DecodeArchive(data []byte) (*Archive, error) {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("not an npz file, or one that is cut short: %w", err)
	}
	archive := &Archive{data: data, members: map[string]*zip.File{}}
	for _, member := range r.File {
		if name, ok := strings.CutSuffix(member.Name, ".npy"); ok {
			if archive.members[name] != nil {
				return nil, fmt.Errorf("holds two arrays named %.60q", name)
			}
			archive.members[name] = member
		}
	}
	return archive, nil
}

// Names returns the names of the arrays, sorted.
func (z *Archive) Names() []string { return slices.Sorted(maps.Keys(z.members)) }

// Array decodes the named array and tests its checksum. Unless the array is
// compressed, it shares the archive's memory.
func (z *Archive) Array(name string) (*Array, error) {
	member := z.members[name]
	if member == nil {
		return nil, fmt.Errorf("no array %.60q; there are %.60q", name, z.Names())
	}
	a, err := z.decode(member)
	if err != nil {
		return nil, fmt.Errorf("array %.60q: %w", name, err)
	}
	return a, nil
}

func (z *Archive) decode(member *zip.File) (*Array, error) {
	start, err := member.DataOffset()
	packed, size := member.CompressedSize64, member.UncompressedSize64
	switch {
	case err != nil:
		return nil, fmt.Errorf("damaged: %w", err)
	case member.Flags&1 != 0:
		return nil, errors.New("it is encrypted")
	case start > int64(len(z.data)) || packed > uint64(int64(len(z.data))-start) || size/maxInflation > packed:
		return nil, fmt.Errorf("declares %d bytes, which is more than the file holds", max(size, packed))
	case member.Method != zip.Store:
		return inflate(member)
	}
	stored := z.data[start:][:packed]
	a, err := Decode(stored)
	if err != nil {
		return nil, err
	}
	var sum uint32
	for _, block := range mapped.Blocks(stored) {
		sum = crc32.Update(sum, crc32.IEEETable, block)
	}
	if sum != member.CRC32 {
		return nil, fmt.Errorf("damaged: %w", zip.ErrChecksum)
	}
	return a, nil
}

func inflate(member *zip.File) (*Array, error) {
	size := int64(member.UncompressedSize64)
	if size > min(maxUnpacked, maxBytes) {
		return nil, fmt.Errorf("unpacks to %d bytes, and the limit is 16 GiB; save it with numpy.savez, without compression", size)
	}
	if size > trustedSize {
		if _, err := unpack(member, false); err != nil {
			return nil, err
		}
	}
	if err := memlimit.Check("the unpacked array", size); err != nil {
		return nil, err
	}
	return unpack(member, true)
}

// unpack reads a compressed array to its end, and keeps its data if asked to.
func unpack(member *zip.File, keep bool) (*Array, error) {
	file, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // Only read from.
	r := &io.LimitedReader{R: file, N: int64(member.UncompressedSize64)}
	a, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	if err := a.checkSize(r.N); err != nil {
		return nil, err
	}
	if keep {
		a.Data = make([]byte, r.N)
		_, err = io.ReadFull(file, a.Data)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, file) // The checksum is tested at the end.
	}
	if err != nil {
		return nil, fmt.Errorf("damaged: %w", err)
	}
	return a, nil
}
