package pictures

import (
	"encoding/binary"
	"image"
	"image/draw"
	"math"
)

// background is the grey that shows through transparent pixels. Unlike black
// or white, it hides neither dark nor light drawings.
const background = 128

// render stretches a picture to a shape, one channel after another. Each new
// pixel is the mean of the area that it covers.
func render(picture image.Image, h header, shape []int) (samples []uint16, opaque bool) {
	height, width := shape[1], shape[2]
	if h.turn.transposed {
		height, width = width, height
	}
	bounds, white := picture.Bounds(), int(h.white())
	grey := background * white / math.MaxUint8
	lines := newLineReader(picture, h.deep)
	columns := overlaps(bounds.Dx(), width)
	sums, opaque := make([][3]float64, height*width), true
	for _, row := range overlaps(bounds.Dy(), height) {
		line := lines.read(row.from)
		for _, column := range columns {
			pixel, sum := line[4*column.from:][:4], &sums[row.to*width+column.to]
			alpha := int(pixel[3])
			behind := grey * (white - alpha) / white
			opaque = opaque && alpha == white
			for channel := range sum {
				sum[channel] += float64((int(pixel[channel]) + behind) * row.length * column.length)
			}
		}
	}
	area := float64(bounds.Dx() * bounds.Dy())
	samples = make([]uint16, shape[0]*len(sums))
	for i, sum := range sums {
		at := h.turn.place(i%width, i/width, shape[2], shape[1])
		if shape[0] == 1 {
			sum[0] = (299*sum[0] + 587*sum[1] + 114*sum[2]) / 1000 // the brightness, as in JPEG
		}
		for channel := range shape[0] {
			samples[channel*len(sums)+at] = uint16(math.Round(sum[channel] / area))
		}
	}
	return samples, opaque
}

// A lineReader converts a picture, a line at a time, to red, green, blue and
// alpha, with the colours multiplied by alpha.
type lineReader struct {
	picture image.Image
	canvas  draw.Image // of one line, in 8 or 16 bits
	line    []uint16
}

func newLineReader(picture image.Image, deep bool) *lineReader {
	bounds := image.Rect(0, 0, picture.Bounds().Dx(), 1)
	r := &lineReader{picture: picture, line: make([]uint16, 4*bounds.Dx())}
	if deep {
		r.canvas = image.NewRGBA64(bounds)
	} else {
		r.canvas = image.NewRGBA(bounds)
	}
	return r
}

func (r *lineReader) read(y int) []uint16 {
	draw.Draw(r.canvas, r.canvas.Bounds(), r.picture, r.picture.Bounds().Min.Add(image.Pt(0, y)), draw.Src)
	switch canvas := r.canvas.(type) {
	case *image.RGBA:
		for i, sample := range canvas.Pix {
			r.line[i] = uint16(sample)
		}
	case *image.RGBA64:
		for i := range r.line {
			r.line[i] = binary.BigEndian.Uint16(canvas.Pix[2*i:])
		}
	}
	return r.line
}

// An overlap is how much of a new pixel an old one covers. The lengths for one
// new pixel add up to the number of old ones.
type overlap struct{ from, to, length int }

func overlaps(before, after int) []overlap {
	var all []overlap
	for position := 0; position < before*after; {
		from, to := position/after, position/before
		end := min((from+1)*after, (to+1)*before)
		all = append(all, overlap{from, to, end - position})
		position = end
	}
	return all
}
