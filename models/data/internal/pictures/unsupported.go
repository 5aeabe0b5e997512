package pictures

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"regexp"
)

// An unsupportedError says that an image is sound, but in a form that Go's decoders lack.
type unsupportedError struct{ form string }

func (e *unsupportedError) Error() string {
	return fmt.Sprintf("it is %s, which rdcc cannot decode; save it as PNG or as a baseline JPEG", e.form)
}

// otherFormats are those that often hide under a name such as .jpg, by their first bytes.
var otherFormats = []struct {
	start *regexp.Regexp
	form  string
}{
	{regexp.MustCompile(`^GIF8[79]a`), "a GIF image"},
	{regexp.MustCompile(`(?s)^BM.{1,4}\x00{4}`), "a BMP image"},
	{regexp.MustCompile(`(?s)^RIFF.{1,4}WEBP`), "a WebP image"},
	{regexp.MustCompile(`^(II\*\x00|MM\x00\*)`), "a TIFF image"},
	{regexp.MustCompile(`(?s)^.{4}ftyp(hei|mif|avif)`), "a HEIF or AVIF image"},
}

// diagnose finds the true cause of a decoder's error.
func diagnose(file io.ReadSeeker, failure error) error {
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	content, err := io.ReadAll(io.LimitReader(file, maxPixels))
	if err != nil {
		return err
	}
	if errors.Is(failure, image.ErrFormat) {
		for _, other := range otherFormats {
			if other.start.Match(content) {
				return &unsupportedError{other.form}
			}
		}
		return errors.New("not a PNG or JPEG image; convert or remove it")
	}
	if form := unsupportedJPEG(content); form != "" {
		return &unsupportedError{form}
	}
	if feature, ok := errors.AsType[jpeg.UnsupportedError](failure); ok && feature != "unknown marker" && feature != "excessive DC component" {
		return &unsupportedError{fmt.Sprintf("a JPEG with an unusual %s", string(feature))}
	}
	if feature, ok := errors.AsType[png.UnsupportedError](failure); ok {
		return &unsupportedError{fmt.Sprintf("a PNG with an unusual %s", string(feature))}
	}
	return fmt.Errorf("the image is damaged: %w", failure)
}

// JPEG's markers, each of which follows a byte of 0xff.
const (
	baselineFrame, progressiveFrame = 0xc0, 0xc2
	huffmanTables                   = 0xc4
	firstArithmeticFrame, lastFrame = 0xc9, 0xcf
	startOfScan, restartInterval    = 0xda, 0xdd
)

// unsupportedJPEG reads the segments up to the first scan, and names a form that
// package jpeg does not decode. It returns "" for any other file.
func unsupportedJPEG(content []byte) string {
	rest, isJPEG := bytes.CutPrefix(content, []byte("\xff\xd8"))
	var progressive, subsampled, restarts bool
	for isJPEG && len(rest) >= 4 && rest[0] == 0xff {
		marker, end := rest[1], 2+int(binary.BigEndian.Uint16(rest[2:]))
		if end < 5 || end > len(rest) {
			break
		}
		body := rest[4:end]
		rest = rest[end:]
		switch {
		case marker == huffmanTables:
		case marker >= firstArithmeticFrame && marker <= lastFrame:
			return "a JPEG with arithmetic coding"
		case marker > progressiveFrame && marker < firstArithmeticFrame:
			return "a lossless or hierarchical JPEG"
		case marker >= baselineFrame && marker <= progressiveFrame && len(body) > 7:
			// The bits of a sample, the height, the width, the components, and the first one's id and sampling.
			if bits := body[0]; bits != 8 {
				return fmt.Sprintf("a JPEG of %d bits", bits)
			}
			progressive = marker == progressiveFrame
			subsampled = body[5] > 1 && body[7] != 0x11
		case marker == restartInterval:
			restarts = len(bytes.Trim(body, "\x00")) > 0
		case marker == startOfScan:
			// In a scan of one component, package jpeg counts restart intervals in the units of
			// a scan of all. The two differ if the colours are subsampled.
			byComponent := progressive || body[0] == 1
			isWhole := bytes.Contains(rest, []byte("\xff\xd9"))
			if byComponent && subsampled && restarts && isWhole {
				return "a progressive JPEG with restart markers and subsampled colours"
			}
			return ""
		}
	}
	return ""
}
