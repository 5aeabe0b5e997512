package pictures

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/jpeg" // Registers the format.
	_ "image/png"  // Registers the format.
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/memlimit"
)

const (
	// longestSide is what larger images are shrunk to, when the shape is left open.
	longestSide = 256
	maxPixels   = 1 << 28
	// maxPixelsPerByte is past what either format can squeeze into a byte.
	maxPixelsPerByte = 1 << 14
	// maxWorkers bounds how many images are held at their full size.
	maxWorkers = 8
)

// Options says how images are read.
type Options struct {
	// Shape is channels, height and width. If it is nil the images get their
	// commonest size, and colour if any has it.
	Shape []int
	// Legacy keeps 8 bits of an image that has 16, for the models that the first release trained.
	Legacy bool
}

// Load reads images into one shape. It leaves out those that are sound but cannot
// be decoded, unless there are no others. A damaged image is an error.
func Load(paths []string, o Options) (*Stack, error) {
	headers, unsupported := make([]header, len(paths)), make([]error, len(paths))
	err := each(paths, unsupported, func(i int, file *os.File) (err error) {
		headers[i], err = readHeader(file)
		headers[i].deep = headers[i].deep && !o.Legacy
		return err
	})
	if err != nil {
		return nil, err
	}
	s, err := newStack(headers, o.Shape)
	if err != nil {
		return nil, err
	}
	var resized, transparent atomic.Int64
	err = each(paths, unsupported, func(i int, file *os.File) error {
		picture, _, err := image.Decode(file)
		if err != nil {
			return diagnose(file, err)
		}
		if headers[i].size != image.Pt(s.Shape[2], s.Shape[1]) {
			resized.Add(1)
		}
		samples, opaque := render(picture, headers[i], s.Shape)
		if !opaque {
			transparent.Add(1)
		}
		s.store(i, samples, headers[i].white())
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.Resized, s.Transparent = int(resized.Load()), int(transparent.Load())
	for i, cause := range unsupported {
		if cause != nil {
			s.Unsupported[i] = cause
		}
	}
	s.dropUnsupported(len(paths))
	if o.Shape == nil {
		s.dropUnusedColour()
	}
	return s, nil
}

func newStack(headers []header, shape []int) (*Stack, error) {
	s := &Stack{Shape: shape, Unsupported: map[int]error{}, sampleBytes: 1}
	if shape == nil {
		s.Shape = commonShape(headers)
	}
	if slices.ContainsFunc(headers, func(h header) bool { return h.deep }) {
		s.sampleBytes = 2
	}
	size := int64(s.imageBytes()) * int64(len(headers))
	if err := memlimit.Check(fmt.Sprintf("%d images of shape %v", len(headers), s.Shape), size); err != nil {
		return nil, fmt.Errorf("%w; shrink them, or save them as one .npy file", err)
	}
	s.samples = make([]byte, size)
	return s, nil
}

// each visits files on several threads, and reports the first in order that fails.
// It records the unsupported ones instead, and passes over those already recorded.
func each(paths []string, unsupported []error, visit func(i int, file *os.File) error) error {
	failures := make([]error, len(paths))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(maxWorkers, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(paths); i = int(next.Add(1)) - 1 {
				if unsupported[i] != nil {
					continue
				}
				err := withFile(paths[i], func(file *os.File) error { return visit(i, file) })
				if _, isSound := errors.AsType[*unsupportedError](err); isSound {
					unsupported[i] = err
				} else if err != nil {
					failures[i] = err
					next.Store(int64(len(paths)))
				}
			}
		})
	}
	workers.Wait()
	if !slices.Contains(unsupported, nil) {
		return cmp.Or(unsupported...)
	}
	return cmp.Or(failures...)
}

func withFile(path string, visit func(*os.File) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	if err := errors.Join(visit(file), file.Close()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// A header is what a file says of its image. It is zero if that could not be read.
type header struct {
	size   image.Point // when upright
	colour bool
	deep   bool // it has 16 bits for each sample
	turn   orientation
}

// white is the image's largest sample.
func (h header) white() uint16 {
	if h.deep {
		return math.MaxUint16
	}
	return math.MaxUint8
}

func readHeader(file *os.File) (header, error) {
	info, err := file.Stat()
	if err != nil {
		return header{}, err
	}
	config, format, err := image.DecodeConfig(file)
	switch pixels := int64(config.Width) * int64(config.Height); {
	case err != nil:
		return header{}, diagnose(file, err)
	case pixels == 0 || pixels > maxPixels:
		return header{}, fmt.Errorf("declares %d×%d pixels; want 1 to %d in all", config.Width, config.Height, maxPixels)
	case pixels/maxPixelsPerByte > info.Size():
		return header{}, fmt.Errorf("declares %d×%d pixels, which is more than the file holds", config.Width, config.Height)
	}
	h := header{size: image.Pt(config.Width, config.Height)}
	model := config.ColorModel
	h.colour = model != color.GrayModel && model != color.Gray16Model
	h.deep = model == color.Gray16Model || model == color.RGBA64Model || model == color.NRGBA64Model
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
		if h == (header{}) {
			continue
		}
		counts[h.size]++
		if counts[h.size] > counts[common] {
			common = h.size
		}
		if h.colour {
			channels = 3
		}
	}
	if longest := max(common.X, common.Y); longest > longestSide {
		common = common.Mul(longestSide).Div(longest)
	}
	return []int{channels, max(1, common.Y), max(1, common.X)}
}
