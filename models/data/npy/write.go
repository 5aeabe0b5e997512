package npy

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// alignment is what NumPy pads a header to.
const alignment = 64

// Write writes an .npy file.
func Write(w io.Writer, a *Array) error {
	if err := a.check(); err != nil {
		return err
	}
	if _, err := w.Write(a.header()); err != nil {
		return err
	}
	_, err := w.Write(a.Data)
	return err
}

// WriteArchive writes an .npz file without compression, as numpy.savez does.
// The same arrays always give the same bytes.
func WriteArchive(w io.Writer, arrays map[string]*Array) error {
	archive := zip.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(arrays)) {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
		if err == nil {
			err = Write(member, arrays[name])
		}
		if err != nil {
			return fmt.Errorf("array %.60q: %w", name, err)
		}
	}
	return archive.Close()
}

// header is in format version 1, which has room for any plain array.
func (a *Array) header() []byte {
	order, fortran, size := '<', "False", a.Type.Size
	if a.Type.BigEndian {
		order = '>'
	}
	if a.Fortran {
		fortran = "True"
	}
	if a.Type.Kind == Unicode {
		size /= 4
	}
	var shape strings.Builder
	for _, length := range a.Shape {
		fmt.Fprintf(&shape, "%d, ", length)
	}
	text := fmt.Sprintf("{'descr': '%c%c%d', 'fortran_order': %s, 'shape': (%s), }", order, a.Type.Kind, size, fortran, shape.String())
	start := []byte(magic + "\x01\x00")
	text += strings.Repeat(" ", alignment-1-(len(start)+2+len(text))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16(start, uint16(len(text))), text...)
}
