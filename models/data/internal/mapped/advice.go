package mapped

import (
	"iter"
	"os"
	"unsafe"
)

// blockSize is a multiple of every element's size.
const blockSize = 16 << 20

// Blocks yields data in pieces, each with its offset, for one pass over it. If
// data is mapped, the pieces leave the process's memory again as the pass goes on.
func Blocks(data []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for start := 0; start < len(data); start += blockSize {
			block := data[start:min(start+blockSize, len(data))]
			if !yield(start, block) {
				return
			}
			advise(block, dropPages)
		}
	}
}

// cachedSize is the most that the system is expected to keep of a file.
const cachedSize = 4 << 30

// Scatter says that data is about to be read in no order. For a vast mapping,
// that keeps the system from fetching megabytes around each place.
func Scatter(data []byte) {
	if int64(len(data)) > cachedSize {
		advise(data, fetchSingly)
	}
}

// advise passes on the pages of data, but only if they belong to a mapping.
func advise(data []byte, advice func(pages []byte)) {
	lock.Lock()
	defer lock.Unlock()
	for _, f := range mappings {
		offset := uintptr(unsafe.Pointer(&data[0])) - uintptr(unsafe.Pointer(&f.Bytes[0]))
		if offset < uintptr(len(f.Bytes)) {
			start := int(offset)
			advice(f.Bytes[start-start%os.Getpagesize() : start+len(data)])
		}
	}
}
