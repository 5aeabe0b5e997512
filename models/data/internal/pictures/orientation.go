package pictures

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
)

// An orientation turns a photograph upright: cameras store the pixels as the
// sensor lay, and say in an Exif tag how it was held.
type orientation struct{ transposed, mirrored, flipped bool }

var exifOrientations = map[uint16]orientation{
	2: {mirrored: true},
	3: {mirrored: true, flipped: true},
	4: {flipped: true},
	5: {transposed: true},
	6: {transposed: true, mirrored: true},
	7: {transposed: true, mirrored: true, flipped: true},
	8: {transposed: true, flipped: true},
}

// place returns where a stored pixel goes in an upright image of the given size.
func (o orientation) place(x, y, width, height int) int {
	if o.transposed {
		x, y = y, x
	}
	if o.mirrored {
		x = width - 1 - x
	}
	if o.flipped {
		y = height - 1 - y
	}
	return y*width + x
}

// readOrientation searches the application segments that start a JPEG file.
// Without a readable tag, the image is upright.
func readOrientation(r *bufio.Reader) orientation {
	const application = 0xffe0
	_, err := r.Discard(2)
	for err == nil {
		var segment struct{ Marker, Size uint16 }
		if binary.Read(r, binary.BigEndian, &segment) != nil || segment.Marker&^0xf != application || segment.Size < 2 {
			break
		}
		body := make([]byte, segment.Size-2)
		_, err = io.ReadFull(r, body)
		if tiff, ok := bytes.CutPrefix(body, []byte("Exif\x00\x00")); ok && len(tiff) >= 8 {
			return findOrientation(tiff)
		}
	}
	return orientation{}
}

func findOrientation(tiff []byte) orientation {
	const tag, entrySize = 0x0112, 12
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	directory := tiff[min(int64(order.Uint32(tiff[4:])), int64(len(tiff)-2)):]
	count, entries := order.Uint16(directory), directory[2:]
	for ; count > 0 && len(entries) >= entrySize; count, entries = count-1, entries[entrySize:] {
		if order.Uint16(entries) == tag {
			return exifOrientations[order.Uint16(entries[8:])]
		}
	}
	return orientation{}
}
