package npy_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data/npy"
)

func fixture(t testing.TB, name string) []byte {
	data, err := os.ReadFile("../testdata/arrays/" + name)
	require.NoError(t, err)
	return data
}

func TestReadsWhatNumPyWrites(t *testing.T) {
	archive, err := npy.DecodeArchive(fixture(t, "types.npz"))
	require.NoError(t, err)
	for _, code := range strings.Fields("i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8") {
		want := make([]int32, 24)
		for i := range want {
			if want[i] = int32(i); code[0] != 'u' {
				want[i] = -want[i]
			}
		}
		for _, name := range []string{"little " + code, "big " + code} {
			a, err := archive.Array(name)
			require.NoError(t, err)
			got, err := npy.Values[int32](a)
			require.NoError(t, err)
			assert.Equal(t, []int{2, 3, 4}, a.Shape)
			assert.Equal(t, want, got, name)
		}
	}
	for name, want := range map[string][]string{
		"scalar": {"2.5"}, "empty": nil, "words": {"café", "", "犬"}, "bytes": {"ab", "c"}, "bool": {"true", "false"},
		"halves": {"5.960464477539063e-08", "-65504", "+Inf"}, "extremes": {"-9223372036854775808", "9223372036854775807"},
	} {
		a, err := archive.Array(name)
		require.NoError(t, err)
		var got []string
		for i := range a.Len() {
			got = append(got, a.Text(i))
		}
		assert.Equal(t, want, got, name)
	}
	for name, message := range map[string]string{"objects": "pickled", "records": "named fields", "complex": `"<c8"`, "absent": "no array"} {
		_, err := archive.Array(name)
		assert.ErrorContains(t, err, message)
	}
}

func TestWrittenArraysReadBack(t *testing.T) {
	archive, err := npy.DecodeArchive(fixture(t, "types.npz"))
	require.NoError(t, err)
	arrays := map[string]*npy.Array{}
	for _, name := range []string{"scalar", "empty", "words", "bool", "big f2", "little u8"} {
		arrays[name], err = archive.Array(name)
		require.NoError(t, err)
	}
	var file bytes.Buffer
	require.NoError(t, npy.WriteArchive(&file, arrays))
	archive, err = npy.DecodeArchive(file.Bytes())
	require.NoError(t, err)
	for name, want := range arrays {
		got, err := archive.Array(name)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestIntegersAreNeverRounded(t *testing.T) {
	for _, value := range []float64{0.5, -1, 256, math.NaN()} {
		a, err := npy.New([]float64{value})
		require.NoError(t, err)
		_, err = npy.Values[uint8](a)
		assert.ErrorContains(t, err, "does not fit uint8")
	}
	_, err := npy.New([]bool{true}, 2)
	assert.ErrorContains(t, err, "2 bytes, but holds 1")
}

func declaring(shape string) []byte {
	header := "{'descr': '<f4', 'fortran_order': False, 'shape': " + shape + "}\n"
	return append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header+"1234"...)
}

func TestFalseSizesAreRefused(t *testing.T) {
	for message, data := range map[string][]byte{
		"4000000000 bytes, but holds 4": declaring("(1000000000,)"),
		"0 bytes, but holds 4":          declaring("(0,)"),
		"past the limit":                declaring("(2147483647, 2147483647, 4)"),
		"negative":                      declaring("(-1, -1)"),
		"header is damaged":             declaring("1"),
		"header of 4294967295 bytes":    []byte("\x93NUMPY\x02\x00\xff\xff\xff\xff"),
		"cut short":                     declaring("()")[:20],
		"pickle":                        []byte("\x80\x04\x95"),
	} {
		_, err := npy.Decode(data)
		assert.ErrorContains(t, err, message)
	}
}

func TestDamagedArchivesAreRefused(t *testing.T) {
	data := declaring("(1,)")
	for message, header := range map[string]zip.FileHeader{
		"checksum":                 {Method: zip.Store, UncompressedSize64: uint64(len(data))},
		"more than the file holds": {Method: zip.Deflate, UncompressedSize64: 1 << 33},
	} {
		var file bytes.Buffer
		w := zip.NewWriter(&file)
		header.Name, header.CompressedSize64 = "x.npy", uint64(len(data))
		member, err := w.CreateRaw(&header)
		require.NoError(t, err)
		_, err = member.Write(data)
		require.NoError(t, err)
		require.NoError(t, w.Close())
		archive, err := npy.DecodeArchive(file.Bytes())
		require.NoError(t, err)
		_, err = archive.Array("x")
		assert.ErrorContains(t, err, message)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(declaring("(1, 1)"))
	f.Add(fixture(f, "parts.npz"))
	f.Add(fixture(f, "types.npz"))
	f.Fuzz(func(t *testing.T, data []byte) {
		roundTrip := func(a *npy.Array, err error) {
			if err != nil {
				return
			}
			for i := range min(a.Len(), 100) {
				a.Text(i)
			}
			var file bytes.Buffer
			require.NoError(t, npy.Write(&file, a))
			again, err := npy.Decode(file.Bytes())
			require.NoError(t, err)
			require.Equal(t, a, again)
		}
		roundTrip(npy.Decode(data))
		if archive, err := npy.DecodeArchive(data); err == nil {
			for _, name := range archive.Names() {
				roundTrip(archive.Array(name))
			}
		}
	})
}
