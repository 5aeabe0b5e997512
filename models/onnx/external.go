package onnx

import (
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
)

// externalData reads tensors from files within one folder.
type externalData struct {
	folder  string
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
	case e.folder == "":
		return errors.New("its data is in another file: use Load")
	case err != nil || offset < 0 || given && length != strconv.Itoa(bytes):
		return errors.New("the offset or length of its external data is wrong")
	case bytes > maxFileBytes-e.total:
		return fmt.Errorf("the external data is more than %d bytes", maxFileBytes)
	}
	if t.Raw, err = e.read(fields["location"], offset, bytes); err != nil {
		return fmt.Errorf("its data must be in %s, within the model's folder: %w", printable(fields["location"]), err)
	}
	t.Location, t.External, e.total = 0, nil, e.total+bytes
	return nil
}

func (e *externalData) read(name string, offset int64, bytes int) ([]byte, error) {
	root, err := os.OpenRoot(e.folder)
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
