package columnar

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/pierrec/lz4/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryFramingOfHadoopLZ4(t *testing.T) {
	page := bytes.Repeat([]byte("abcdefg"), 30)
	size := func(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }
	block := func(data []byte) []byte {
		packed := make([]byte, lz4.CompressBlockBound(len(data)))
		n, err := lz4.CompressBlock(data, packed, nil)
		require.NoError(t, err)
		return packed[:n]
	}
	sized := func(data []byte) []byte { return append(size(len(block(data))), block(data)...) }
	for name, packed := range map[string][]byte{
		"a bare block":            block(page),
		"one frame":               slices.Concat(size(210), sized(page)),
		"two frames":              slices.Concat(size(100), sized(page[:100]), size(110), sized(page[100:])),
		"two blocks in one frame": slices.Concat(size(210), sized(page[:100]), sized(page[100:])),
	} {
		got, err := decompressBlock(hadoopLZ4Codec, packed, len(page))
		require.NoError(t, err, name)
		assert.Equal(t, page, got, name)
	}
}
