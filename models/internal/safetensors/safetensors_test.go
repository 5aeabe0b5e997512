package safetensors

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func file(header, data string) []byte {
	return append(binary.LittleEndian.AppendUint64(nil, uint64(len(header))), header+data...)
}

var sample = file(`{"__metadata__":{"k":"v"},`+
	`"a":{"dtype":"BOOL","shape":[1,2],"data_offsets":[8,10]},`+
	`"b":{"dtype":"I64","shape":[],"data_offsets":[0,8]},`+
	`"c":{"dtype":"F32","shape":[3,0],"data_offsets":[8,8]}}  `, "12345678\x00\x01")

func TestTheLayout(t *testing.T) {
	f := File{map[string]string{"k": "v"}, map[string]Tensor{
		"a": {"BOOL", []int{1, 2}, []byte{0, 1}},
		"b": {"I64", []int{}, []byte("12345678")},
		"c": {"F32", []int{3, 0}, []byte{}},
	}}
	var written bytes.Buffer
	require.NoError(t, Write(&written, f))
	assert.Equal(t, string(sample), written.String())
	parsed, err := Parse(sample)
	require.NoError(t, err)
	assert.Equal(t, f, parsed)
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for n := range sample {
		_, err := Parse(sample[:n])
		assert.Error(t, err, n)
	}
}

func TestMalformedHeaders(t *testing.T) {
	for header, message := range map[string]string{
		`{"a":`:                    "not valid JSON",
		`{"__metadata__":{"k":1}}`: "not a map of strings",
		`{"a":7}`:                  "malformed entry",
		`{}`:                       "leave a gap",
		`{"a":{"dtype":"F32","shape":[1],"data_offsets":[0,8]}}`:                              "the data ends at 4",
		`{"a":{"dtype":"I16","shape":[2],"data_offsets":[0,4]}}`:                              "not supported",
		`{"a":{"dtype":"F32","shape":[-1,-1],"data_offsets":[0,4]}}`:                          "negative",
		`{"a":{"dtype":"F32","shape":[4611686018427387905],"data_offsets":[0,4]}}`:            "4 bytes are not",
		`{"a":{"dtype":"F32","data_offsets":[0,4]},"b":{"dtype":"F32","data_offsets":[0,4]}}`: "overlap",
	} {
		_, err := Parse(file(header, "1234"))
		assert.ErrorContains(t, err, message, header)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, content []byte) {
		parsed, err := Parse(content)
		if err != nil {
			return
		}
		var written bytes.Buffer
		require.NoError(t, Write(&written, parsed))
		again, err := Parse(written.Bytes())
		require.NoError(t, err)
		for name, tensor := range parsed.Tensors {
			require.Equal(t, tensor.Data, again.Tensors[name].Data)
		}
	})
}
