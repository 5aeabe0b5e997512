package pictures

import (
	"image"
	"image/draw"
	"math"
)

// background is the grey that shows through transparent pixels. Unlike black
// or white, it hides neither dark nor light drawings.
const background = 128

// render stretches a picture to a shape, one channel after another. Each new
// pixel is the mean of the area that it covers.
func render(pixels []byte, shape []int, picture image.Image, turn orientation) (opaque bool) {
	height, width := shape[1], shape[2]
	if turn.transposed {
		height, width = width, height
	}
	bounds := picture.Bounds()
	line := image.NewRGBA(image.Rect(0, 0, bounds.Dx(), 1))
	columns := overlaps(bounds.Dx(), width)
	sums, opaque := make([][3]float64, height*width), true
	for _, row := range overlaps(bounds.Dy(), height) {
		draw.Draw(line, line.Rect, picture, bounds.Min.Add(image.Pt(0, row.from)), draw.Src)
		for _, column := range columns {
			pixel, sum := line.Pix[4*column.from:][:4], &sums[row.to*width+column.to]
			behind := background * (math.MaxUint8 - int(pixel[3])) / math.MaxUint8
			opaque = opaque && pixel[3] == math.MaxUint8
			for channel := range sum {
				sum[channel] += float64((int(pixel[channel]) + behind) * row.length * column.length)
			}
		}
	}
	area := float64(bounds.Dx() * bounds.Dy())
	for i, sum := range sums {
		at := turn.place(i%width, i/width, shape[2], shape[1])
		if shape[0] == 1 {
			sum[0] = (299*sum[0] + 587*sum[1] + 114*sum[2]) / 1000 // the brightness, as in JPEG
		}
		for channel := range shape[0] {
			pixels[channel*len(sums)+at] = byte(math.Round(sum[channel] / area))
		}
	}
	return opaque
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
