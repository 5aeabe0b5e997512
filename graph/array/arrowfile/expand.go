package arrowfile

import (
	"bytes"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

const (
	lz4Codec, zstdCodec = 0, 1
	// maxWindow is the history that Zstandard's highest level asks a reader to keep.
	maxWindow = 1 << 27
)

// An expander measures compressed buffers without keeping their contents.
type expander struct {
	lz4  *lz4.Reader
	zstd *zstd.Decoder
}

// check reports whether the buffer expands to the declared size.
func (e *expander) check(codec int64, buffer []byte, declared int64) error {
	reader, err := e.open(codec, bytes.NewReader(buffer))
	if err != nil {
		return err
	}
	size, err := io.Copy(io.Discard, io.LimitReader(reader, declared+1))
	if err != nil {
		return fmt.Errorf("a compressed buffer is damaged: %w", err)
	}
	if size != declared {
		return fmt.Errorf("a compressed buffer does not hold the %d bytes it declares", declared)
	}
	return nil
}

func (e *expander) open(codec int64, source io.Reader) (_ io.Reader, err error) {
	switch codec {
	case lz4Codec:
		if e.lz4 == nil {
			e.lz4 = lz4.NewReader(nil)
		}
		e.lz4.Reset(source)
		return e.lz4, nil
	case zstdCodec:
		if e.zstd == nil {
			// This decoder starts no goroutines, so it need not be closed.
			e.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
			if err != nil {
				return nil, err
			}
		}
		return e.zstd, e.zstd.Reset(source)
	}
	return nil, fmt.Errorf("its compression, number %d, is neither LZ4 nor Zstandard", codec)
}
