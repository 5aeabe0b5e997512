package pictures

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/jpeg" // Registers the format.
	_ "image/png"  // Registers the format.
	"io"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	// longestSide is what larger images are shrunk to, when the shape is left open.
	longestSide = 256
	maxPixels   = 1 << 28
	maxBytes    = 16 << 30
	// maxPixelsPerByte is past what either format can squeeze into a byte.
	maxPixelsPerByte = 1 << 14
	// maxWorkers bounds how many images are held at their full size.
	maxWorkers = 8
)

// A Stack is images of one shape.
type Stack struct {
	// Shape is channels (1 or 3), height and width.
	Shape  []int
	Pixels []byte
	// Resized counts the images that had another size, and Transparent those
	// that were laid on a background.
	Resized, Transparent int
}

// Load reads images into the given shape. If that is nil they get their
// commonest size, and colour if any has it.
func Load(paths []string, shape []int) (*Stack, error) {
	headers := make([]header, len(paths))
	err := each(paths, func(i int, file *os.File) (err error) {
		headers[i], err = readHeader(file)
		return err
	})
	if err != nil {
		return nil, err
	}
	s := &Stack{Shape: shape}
	if shape == nil {
		s.Shape = commonShape(headers)
	}
	size := s.Shape[0] * s.Shape[1] * s.Shape[2]
	if total := int64(size) * int64(len(paths)); total > maxBytes {
		return nil, fmt.Errorf("%d images of shape %v take %d bytes, and the limit is 16 GiB; shrink them, or save them as one .npy file", len(paths), s.Shape, total)
	}
	s.Pixels = make([]byte, size*len(paths))
	var resized, transparent atomic.Int64
	err = each(paths, func(i int, file *os.File) error {
		picture, _, err := image.Decode(file)
		if err != nil {
			return fmt.Errorf("the image is damaged: %w", err)
		}
		if headers[i].size != image.Pt(s.Shape[2], s.Shape[1]) {
			resized.Add(1)
		}
		if opaque := render(s.Pixels[i*size:][:size], s.Shape, picture, headers[i].turn); !opaque {
			transparent.Add(1)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.Resized, s.Transparent = int(resized.Load()), int(transparent.Load())
	if shape == nil {
		s.dropUnusedColour()
	}
	return s, nil
}

// each visits files on several threads, and reports the first in order that fails.
func each(paths []string, visit func(i int, file *os.File) error) error {
	failures := make([]error, len(paths))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(maxWorkers, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(paths); i = int(next.Add(1)) - 1 {
				file, err := os.Open(paths[i])
				if err == nil {
					if err = errors.Join(visit(i, file), file.Close()); err != nil {
						err = fmt.Errorf("%s: %w", paths[i], err)
					}
				}
				if failures[i] = err; err != nil {
					next.Store(int64(len(paths)))
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(failures...)
}

type header struct {
	size image.Point // when upright
	grey bool
	turn orientation
}

func readHeader(file *os.File) (header, error) {
	info, err := file.Stat()
	if err != nil {
		return header{}, err
	}
	config, format, err := image.DecodeConfig(file)
	switch pixels := int64(config.Width) * int64(config.Height); {
	case errors.Is(err, image.ErrFormat):
		return header{}, errors.New("not a PNG or JPEG image; convert or remove it")
	case err != nil:
		return header{}, fmt.Errorf("the image is damaged: %w", err)
	case pixels == 0 || pixels > maxPixels:
		return header{}, fmt.Errorf("declares %d×%d pixels; want 1 to %d in all", config.Width, config.Height, maxPixels)
	case pixels/maxPixelsPerByte > info.Size():
		return header{}, fmt.Errorf("declares %d×%d pixels, which is more than the file holds", config.Width, config.Height)
	}
	h := header{size: image.Pt(config.Width, config.Height)}
	h.grey = config.ColorModel == color.GrayModel || config.ColorModel == color.Gray16Model
	if format == "jpeg" {
		h.turn = readOrientation(bufio.NewReader(io.NewSectionReader(file, 0, info.Size())))
	}
	if h.turn.transposed {
		h.size = image.Pt(config.Height, config.Width)
	}
	return h, nil
}

func commonShape(headers []header) []int {
	channels, counts, common := 1, map[image.Point]int{}, image.Point{}
	for _, h := range headers {
		if counts[h.size]++; counts[h.size] > counts[common] {
			common = h.size
		}
		if !h.grey {
			channels = 3
		}
	}
	if longest := max(common.X, common.Y); longest > longestSide {
		common = common.Mul(longestSide).Div(longest)
	}
	return []int{channels, max(1, common.Y), max(1, common.X)}
}

// dropUnusedColour keeps one channel of grey images that were saved in colour.
func (s *Stack) dropUnusedColour() {
	plane := s.Shape[1] * s.Shape[2]
	if s.Shape[0] != 3 {
		return
	}
	for pixels := range slices.Chunk(s.Pixels, 3*plane) {
		if !bytes.Equal(pixels[:2*plane], pixels[plane:]) {
			return
		}
	}
	grey := make([]byte, 0, len(s.Pixels)/3)
	for pixels := range slices.Chunk(s.Pixels, 3*plane) {
		grey = append(grey, pixels[:plane]...)
	}
	s.Shape[0], s.Pixels = 1, grey
}
