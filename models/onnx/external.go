package onnx

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
)

// externalData reads tensors from files within the model's folders.
type externalData struct {
	folders []string          // from [foldersOf]
	files   map[string]bool   // that were read
	omitted map[string][]byte // the weights of an outline, which take the place of files
	total   int               // bytes so far, since many tensors may name the same ones
}

// inline brings a tensor's data into the message, if it is outside.
func (e *externalData) inline(t *proto.Tensor) error {
	if t == nil || t.Location == 0 {
		return nil
	}
	if e.omitted != nil {
		return restore(t, e.omitted[t.Name])
	}
	fields := map[string]string{"offset": "0"}
	for _, kv := range t.External {
		fields[kv.Key] = kv.Value
	}
	_, bytes, err := t.Type()
	if err != nil {
		return err
	}
	offset, err := strconv.ParseInt(fields["offset"], 10, 64)
	switch length, given := fields["length"]; {
	case e.folders == nil:
		return errors.New("its data is in another file: use Load")
	case err != nil || offset < 0 || given && length != strconv.Itoa(bytes):
		return errors.New("the offset or length of its external data is wrong")
	case bytes > maxFileBytes-e.total:
		return fmt.Errorf("the external data is more than %d bytes", maxFileBytes)
	}
	if err := memlimit.Check("the external data", int64(bytes)); err != nil {
		return err
	}
	if t.Raw, err = e.read(fields["location"], offset, bytes); err != nil {
		return fmt.Errorf("its data must be in %s, within the model's folder: %w", printable(fields["location"]), err)
	}
	t.Location, t.External, e.total = 0, nil, e.total+bytes
	return nil
}

// foldersOf returns a model's folder and that of the file which its path leads to.
// They differ in a Hugging Face cache, where every file is a link into one store.
func foldersOf(path string) []string {
	folders := []string{realPath(filepath.Dir(path)), filepath.Dir(realPath(path))}
	return slices.Compact(folders)
}

// realPath returns an absolute path without links, as far as that can be found.
func realPath(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return path
}

// locate follows a location through any links, to a name within one of the folders.
func (e *externalData) locate(location string) (folder, name string, err error) {
	errOutside := errors.New("it leads outside")
	if !filepath.IsLocal(location) {
		return "", "", errOutside
	}
	var target string
	for _, start := range e.folders {
		target, err = filepath.EvalSymlinks(filepath.Join(start, location))
		if err == nil {
			break
		}
	}
	if err != nil {
		return "", "", err
	}
	for _, folder := range e.folders {
		if name, err := filepath.Rel(folder, target); err == nil && filepath.IsLocal(name) {
			return folder, name, nil
		}
	}
	return "", "", errOutside
}

func (e *externalData) read(location string, offset int64, bytes int) ([]byte, error) {
	folder, name, err := e.locate(location)
	if err != nil {
		return nil, err
	}
	e.files[filepath.Join(folder, name)] = true
	// A root refuses a link that has appeared since the name was found.
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	defer root.Close() //nolint:errcheck // Only read from.
	switch info, err := root.Stat(name); {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular() || info.Size()-int64(bytes) < offset:
		return nil, errors.New("that is not a file, or is too short")
	}
	file, err := root.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // Only read from.
	data := make([]byte, bytes)
	_, err = file.ReadAt(data, offset)
	return data, err
}
