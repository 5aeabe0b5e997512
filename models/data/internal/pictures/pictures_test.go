package pictures

import (
	"bufio"
	"bytes"
	"image"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const fixtures = "../../testdata/arrays/pictures"

func TestEveryFormGivesTheSamePixels(t *testing.T) {
	listing, err := List(fixtures)
	require.NoError(t, err)
	require.Len(t, listing.Paths, 9)
	stack, err := Load(listing.Paths, nil)
	require.NoError(t, err)
	require.Equal(t, []int{1, 8, 16}, stack.Shape)
	assert.Equal(t, 1, stack.Resized)
	for i, pixel := range stack.Pixels {
		require.EqualValues(t, [2]int{51, 204}[i%16/8], pixel, listing.Paths[i/128])
	}
}

func TestResizingAveragesAreas(t *testing.T) {
	pixels := make([]byte, 2)
	assert.True(t, render(pixels, []int{1, 1, 2}, &image.Gray{Pix: []byte{0, 90, 180}, Stride: 3, Rect: image.Rect(0, 0, 3, 1)}, orientation{}))
	assert.Equal(t, []byte{30, 150}, pixels)
}

func TestTransparentPixelsShowGrey(t *testing.T) {
	pixels, red := make([]byte, 6), &image.NRGBA{Pix: []byte{255, 0, 0, 255, 255, 0, 0, 0}, Stride: 8, Rect: image.Rect(0, 0, 2, 1)}
	assert.False(t, render(pixels, []int{3, 1, 2}, red, orientation{}))
	assert.Equal(t, []byte{255, 128, 0, 128, 0, 128}, pixels)
}

func TestFalseSizesAreRefused(t *testing.T) {
	data, err := os.ReadFile(fixtures + "/sideways.jpg")
	require.NoError(t, err)
	for message, size := range map[string]string{"more than the file holds": "\x30\x00\x30\x00", "want 1 to": "\xff\x00\xff\x00"} {
		path := t.TempDir() + "/false.jpg"
		require.NoError(t, os.WriteFile(path, bytes.Replace(data, []byte("\x08\x00\x10\x00\x08"), []byte("\x08"+size), 1), 0o600))
		_, err := Load([]string{path}, nil)
		assert.ErrorContains(t, err, message)
	}
}

func FuzzOrientation(f *testing.F) {
	data, err := os.ReadFile(fixtures + "/sideways.jpg")
	require.NoError(f, err)
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		require.Less(t, readOrientation(bufio.NewReader(bytes.NewReader(data))).place(0, 0, 2, 3), 6)
	})
}
