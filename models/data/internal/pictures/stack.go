package pictures

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
)

// A Stack is images of one shape.
type Stack struct {
	// Shape is channels (1 or 3), height and width.
	Shape []int
	// Resized counts the images that had another size, and Transparent those
	// that were laid on a background.
	Resized, Transparent int
	// Unsupported has an error for each image that was left out, by its position among the paths.
	Unsupported map[int]error

	// sampleBytes is 2 if any image has 16 bits, and otherwise 1.
	sampleBytes int
	samples     []byte // big-endian
}

// Fill writes an image's values, scaled to 0–1.
func (s *Stack) Fill(image int, values []float32) {
	samples := s.image(image)
	if s.sampleBytes == 1 {
		for i, sample := range samples {
			values[i] = float32(sample) / math.MaxUint8
		}
		return
	}
	for i := range values {
		values[i] = float32(binary.BigEndian.Uint16(samples[2*i:])) / math.MaxUint16
	}
}

func (s *Stack) planeBytes() int { return s.Shape[1] * s.Shape[2] * s.sampleBytes }

func (s *Stack) imageBytes() int { return s.Shape[0] * s.planeBytes() }

func (s *Stack) image(i int) []byte { return s.samples[i*s.imageBytes():][:s.imageBytes()] }

// store writes an image whose samples run from 0 to white.
func (s *Stack) store(image int, samples []uint16, white uint16) {
	stored := s.image(image)
	for i, sample := range samples {
		if s.sampleBytes == 1 {
			stored[i] = byte(sample)
		} else {
			binary.BigEndian.PutUint16(stored[2*i:], sample*(math.MaxUint16/white))
		}
	}
}

// dropUnsupported closes the gaps that those images left.
func (s *Stack) dropUnsupported(images int) {
	kept := 0
	for i := range images {
		if s.Unsupported[i] == nil {
			copy(s.image(kept), s.image(i))
			kept++
		}
	}
	s.samples = s.samples[:kept*s.imageBytes()]
}

// dropUnusedColour keeps one channel of grey images that were saved in colour.
func (s *Stack) dropUnusedColour() {
	plane := s.planeBytes()
	if s.Shape[0] != 3 {
		return
	}
	for samples := range slices.Chunk(s.samples, 3*plane) {
		if !bytes.Equal(samples[:2*plane], samples[plane:]) {
			return
		}
	}
	grey := make([]byte, 0, len(s.samples)/3)
	for samples := range slices.Chunk(s.samples, 3*plane) {
		grey = append(grey, samples[:plane]...)
	}
	s.Shape[0], s.samples = 1, grey
}
