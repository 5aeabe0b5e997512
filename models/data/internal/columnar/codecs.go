package columnar

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/golang/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// Codecs, as parquet.thrift numbers them.
const (
	noCodec, snappyCodec, gzipCodec, brotliCodec, hadoopLZ4Codec, zstdCodec, lz4Codec = 0, 1, 2, 4, 5, 6, 7
)

const (
	maxPage = 1 << 30
	// maxBlockExpansion is the most that Snappy or LZ4 can shrink anything by.
	maxBlockExpansion = 256
	// maxWindow is the history that Zstandard's highest level asks a reader to keep.
	maxWindow = 1 << 27
)

var errPageSize = errors.New("it does not hold the size it declares")

// An expander decompresses pages, up to a total size.
type expander struct {
	left int64
	zstd *zstd.Decoder
}

func (e *expander) expand(codec int, packed []byte, size int) ([]byte, error) {
	e.left -= int64(size)
	if size < 0 || size > maxPage || e.left < 0 {
		return nil, fmt.Errorf("a page declares %d bytes, which is past the limit for a file of this size", size)
	}
	if size == 0 {
		return nil, nil
	}
	data, err := e.decompress(codec, packed, size)
	if err == nil && len(data) != size {
		err = errPageSize
	}
	if err != nil {
		return nil, fmt.Errorf("cannot unpack a page: %w", err)
	}
	return data, nil
}

func (e *expander) decompress(codec int, packed []byte, size int) (_ []byte, err error) {
	var stream io.Reader
	switch codec {
	case noCodec:
		return packed, nil
	case snappyCodec, lz4Codec, hadoopLZ4Codec:
		return decompressBlock(codec, packed, size)
	case gzipCodec:
		stream, err = gzip.NewReader(bytes.NewReader(packed))
	case brotliCodec:
		stream = brotli.NewReader(bytes.NewReader(packed))
	case zstdCodec:
		if e.zstd == nil {
			// This decoder starts no goroutines, so it need not be closed.
			if e.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)); err != nil {
				return nil, err
			}
		}
		stream, err = e.zstd, e.zstd.Reset(bytes.NewReader(packed))
	default:
		err = fmt.Errorf("its compression, number %d, is not Snappy, gzip, Brotli, Zstandard or LZ4", codec)
	}
	if err != nil {
		return nil, err
	}
	// Memory grows with what arrives, not with what was declared.
	return io.ReadAll(io.LimitReader(stream, int64(size)+1))
}

func decompressBlock(codec int, packed []byte, size int) ([]byte, error) {
	if size/maxBlockExpansion > len(packed) {
		return nil, errPageSize
	}
	if codec == snappyCodec {
		if declared, err := snappy.DecodedLen(packed); err != nil || declared != size {
			return nil, errPageSize
		}
		return snappy.Decode(nil, packed)
	}
	data := make([]byte, size)
	// Some writers that name Hadoop's codec store one bare block.
	if codec == hadoopLZ4Codec && decompressHadoop(packed, data) {
		return data, nil
	}
	n, err := lz4.UncompressBlock(packed, data)
	return data[:max(0, n)], err
}

// decompressHadoop fills data from Hadoop's framing, and reports whether packed
// has that form. A frame is its unpacked size, and then as many LZ4 blocks as
// make up that size, each after its packed size. Sizes are big-endian.
func decompressHadoop(packed, data []byte) bool {
	const sizeBytes = 4
	takeSize := func() (size int64, ok bool) {
		if len(packed) < sizeBytes {
			return 0, false
		}
		size = int64(binary.BigEndian.Uint32(packed))
		packed = packed[sizeBytes:]
		return size, true
	}
	for len(data) > 0 {
		frameSize, ok := takeSize()
		if !ok || frameSize > int64(len(data)) {
			return false
		}
		for frame := data[:frameSize]; len(frame) > 0; {
			blockSize, ok := takeSize()
			if !ok || blockSize > int64(len(packed)) {
				return false
			}
			n, err := lz4.UncompressBlock(packed[:blockSize], frame)
			if err != nil {
				return false
			}
			packed, frame = packed[blockSize:], frame[n:]
		}
		data = data[frameSize:]
	}
	return true
}
