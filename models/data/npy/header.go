package npy

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

const (
	magic     = "\x93NUMPY"
	maxHeader = 1 << 20
	maxAxes   = 64 // as in NumPy
	maxBytes  = min(1<<46, math.MaxInt)
)

var errTruncated = errors.New("the npy header is cut short")

// headerEntry matches one entry of the Python dictionary in a header.
var headerEntry = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*['"](\w+)['"]\s*:\s*('[^']*'|"[^"]*"|\w+|\([^()]*\)|\[.*\])\s*(?:,|$)`)
})

// readHeader returns an array without its data, and leaves r at that data.
func readHeader(r io.Reader) (*Array, error) {
	var start [len(magic) + 2]byte
	n, err := io.ReadFull(r, start[:])
	switch major := start[len(magic)]; {
	case n == 0:
		return nil, errors.New("not an npy file: it is empty")
	case start[0] == 0x80:
		return nil, errors.New("this is a Python pickle, which could run code; save the array with numpy.save")
	case !strings.HasPrefix(string(start[:]), magic):
		return nil, fmt.Errorf("not an npy file: it starts with %q", start[:n])
	case err != nil:
		return nil, errTruncated
	case major < 1 || major > 3:
		return nil, fmt.Errorf("npy format version %d is not supported; want 1, 2 or 3", major)
	}
	var length [4]byte
	if _, err := io.ReadFull(r, length[:min(4, 2*start[len(magic)])]); err != nil {
		return nil, errTruncated
	}
	size := int64(binary.LittleEndian.Uint32(length[:]))
	if size > maxHeader {
		return nil, fmt.Errorf("declares a header of %d bytes; the limit is %d", size, maxHeader)
	}
	text, err := io.ReadAll(io.LimitReader(r, size))
	if err != nil || int64(len(text)) < size {
		return nil, errTruncated
	}
	return parseHeader(string(text))
}

func parseHeader(text string) (*Array, error) {
	damaged := fmt.Errorf("the npy header is damaged: %.100q", strings.TrimSpace(text))
	rest, opens := strings.CutPrefix(strings.TrimSpace(text), "{")
	rest, closes := strings.CutSuffix(rest, "}")
	entries := map[string]string{}
	for range 3 {
		match := headerEntry().FindStringSubmatch(rest)
		if match == nil {
			return nil, damaged
		}
		entries[match[1]], rest = match[2], rest[len(match[0]):]
	}
	shape, isShape := parseShape(entries["shape"])
	order := entries["fortran_order"]
	if !opens || !closes || strings.TrimSpace(rest) != "" || !isShape || order != "True" && order != "False" {
		return nil, damaged
	}
	element, err := parseType(strings.Trim(entries["descr"], `'"`))
	return &Array{Type: element, Shape: shape, Fortran: order == "True"}, err
}

func parseShape(tuple string) (shape []int, ok bool) {
	for _, field := range strings.FieldsFunc(tuple, func(r rune) bool { return strings.ContainsRune("(), ", r) }) {
		size, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 marks long integers.
		if err != nil {
			return nil, false
		}
		shape = append(shape, size)
	}
	return shape, strings.HasPrefix(tuple, "(")
}

func parseType(description string) (Type, error) {
	code := strings.TrimLeft(description, "<>|=")
	switch {
	case strings.HasPrefix(code, "O"):
		return Type{}, errors.New("holds pickled Python objects, which could run code; convert the array with .astype(float) or .astype(str) before saving it")
	case strings.HasPrefix(code, "["):
		return Type{}, errors.New("holds records with named fields; save a plain array, or the table as CSV or Parquet")
	case code != "":
		size, err := strconv.ParseUint(code[1:], 10, 24)
		t := Type{Kind: Kind(code[0]), Size: int(size), BigEndian: description[0] == '>'}
		if t.Kind == Unicode {
			t.Size *= 4
		}
		if err == nil && t.isValid() {
			return t, nil
		}
	}
	return Type{}, fmt.Errorf("holds elements of type %.40q; want booleans, integers, floats of up to 64 bits, or strings", description)
}

func (t Type) isValid() bool {
	switch t.Kind {
	case Bool:
		return t.Size == 1
	case Int, Uint:
		return slices.Contains([]int{1, 2, 4, 8}, t.Size)
	case Float:
		return slices.Contains([]int{2, 4, 8}, t.Size)
	}
	return t.Size > 0 && (t.Kind == Bytes || t.Kind == Unicode && t.Size%4 == 0)
}

// checkSize reports whether the array's type and shape take so many bytes.
func (a *Array) checkSize(held int64) error {
	if !a.Type.isValid() {
		return fmt.Errorf("there is no element type of kind %q and %d bytes", a.Type.Kind, a.Type.Size)
	}
	if len(a.Shape) > maxAxes {
		return fmt.Errorf("declares %d axes; the limit is %d", len(a.Shape), maxAxes)
	}
	size := int64(a.Type.Size)
	for _, length := range a.Shape {
		if length < 0 || int64(length) > maxBytes/size {
			return fmt.Errorf("declares shape %v, which is negative or past the limit of %d bytes", a.Shape, maxBytes)
		}
		size *= int64(cmp.Or(length, 1))
	}
	if slices.Contains(a.Shape, 0) {
		size = 0
	}
	if size != held {
		return fmt.Errorf("declares %v of shape %v, which is %d bytes, but holds %d", a.Type, a.Shape, size, held)
	}
	return nil
}

func (a *Array) check() error { return a.checkSize(int64(len(a.Data))) }
