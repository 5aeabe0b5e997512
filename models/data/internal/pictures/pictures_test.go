package pictures

import (
	"bufio"
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const fixtures = "../../testdata/arrays/pictures"

func TestEveryFormGivesTheSamePixels(t *testing.T) {
	listing, err := List(fixtures)
	require.NoError(t, err)
	require.Len(t, listing.Paths, 9)
	stack, err := Load(listing.Paths, Options{})
	require.NoError(t, err)
	require.Equal(t, []int{1, 8, 16}, stack.Shape)
	assert.Equal(t, 1, stack.Resized)
	values := make([]float32, 8*16)
	for image, path := range listing.Paths {
		stack.Fill(image, values)
		for i, value := range values {
			require.Equal(t, [2]float32{0.2, 0.8}[i%16/8], value, path)
		}
	}
}

func writeFile(t *testing.T, name string, content []byte) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func TestSixteenBitsAreKept(t *testing.T) {
	dim := image.Rect(0, 0, 1, 1)
	for _, picture := range []draw.Image{image.NewGray16(dim), image.NewRGBA64(dim)} {
		picture.Set(0, 0, color.Gray16{Y: 200})
		var file bytes.Buffer
		require.NoError(t, png.Encode(&file, picture))
		for legacy, want := range map[bool]float32{false: 200.0 / 65535, true: 0} {
			stack, err := Load([]string{writeFile(t, "dim.png", file.Bytes())}, Options{Legacy: legacy})
			require.NoError(t, err)
			got := make([]float32, 1)
			stack.Fill(0, got)
			assert.Equal(t, []float32{want}, got)
		}
	}
}

func TestASoundImageThatCannotBeDecodedIsLeftOut(t *testing.T) {
	sound := fixtures + "/L.png"
	baseline, err := os.ReadFile(fixtures + "/print.jpg")
	require.NoError(t, err)
	for form, path := range map[string]string{
		"progressive JPEG with restart markers": fixtures + "/../restarts.jpg",
		"arithmetic coding":                     writeFile(t, "a.jpg", bytes.Replace(baseline, []byte("\xff\xc0"), []byte("\xff\xc9"), 1)),
		"WebP":                                  writeFile(t, "a.jpg", []byte("RIFF\x9a\x00\x00\x00WEBPVP8 ")),
	} {
		_, err := Load([]string{path}, Options{})
		require.ErrorContains(t, err, form)
		assert.NotContains(t, err.Error(), "damaged")

		stack, err := Load([]string{sound, path, sound}, Options{})
		require.NoError(t, err)
		require.Len(t, stack.Unsupported, 1)
		assert.ErrorContains(t, stack.Unsupported[1], form)
		assert.Equal(t, slices.Repeat(stack.image(0), 2), stack.samples)
	}
	_, err = Load([]string{sound, writeFile(t, "cut.jpg", baseline[:len(baseline)-20])}, Options{})
	assert.ErrorContains(t, err, "damaged")
}

func TestResizingAveragesAreas(t *testing.T) {
	samples, opaque := render(&image.Gray{Pix: []byte{0, 90, 180}, Stride: 3, Rect: image.Rect(0, 0, 3, 1)}, header{}, []int{1, 1, 2})
	assert.True(t, opaque)
	assert.Equal(t, []uint16{30, 150}, samples)
}

func TestTransparentPixelsShowGrey(t *testing.T) {
	red := &image.NRGBA{Pix: []byte{255, 0, 0, 255, 255, 0, 0, 0}, Stride: 8, Rect: image.Rect(0, 0, 2, 1)}
	samples, opaque := render(red, header{}, []int{3, 1, 2})
	assert.False(t, opaque)
	assert.Equal(t, []uint16{255, 128, 0, 128, 0, 128}, samples)
}

func TestFalseSizesAreRefused(t *testing.T) {
	data, err := os.ReadFile(fixtures + "/sideways.jpg")
	require.NoError(t, err)
	for message, size := range map[string]string{"more than the file holds": "\x30\x00\x30\x00", "want 1 to": "\xff\x00\xff\x00"} {
		path := t.TempDir() + "/false.jpg"
		require.NoError(t, os.WriteFile(path, bytes.Replace(data, []byte("\x08\x00\x10\x00\x08"), []byte("\x08"+size), 1), 0o600))
		_, err := Load([]string{path}, Options{})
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
