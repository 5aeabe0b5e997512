package train

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/safetensors"
)

// Load reads a saved run, given its folder or its file. The network may be nil.
// One that was written in Go then predicts from its stored diagram, and must be
// passed only to train further. The file decides whether the model is float64.
func Load(path string, network models.Layer, options models.Options) (*Run, error) {
	c, err := readCheckpoint(path)
	if err != nil {
		return nil, err
	}
	run, err := c.restore(network, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.path, err)
	}
	return run, nil
}

// checkpoint is the content of a sound file.
type checkpoint struct {
	description
	path     string
	tensors  tensors
	history  []Epoch
	training *training // nil if the run was never trained
}

func readCheckpoint(path string) (*checkpoint, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, FileName)
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, worded{"there is no trained model at " + path, fs.ErrNotExist}
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	r, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }()
	// A run in progress may have replaced the file since it was looked at.
	if info, err = r.Stat(); err != nil {
		return nil, err
	}
	file, err := safetensors.Read(r, int(info.Size()))
	if err != nil {
		return nil, fmt.Errorf("%s is damaged or is not a model: %w", path, err)
	}
	c := &checkpoint{path: path}
	if err := c.decode(file); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func (c *checkpoint) decode(file safetensors.File) (err error) {
	switch metadata := file.Metadata; {
	case metadata["format"] != format:
		return errors.New("it holds tensors, but rdcc did not write it")
	case metadata["format_version"] != formatVersion:
		return fmt.Errorf("it has format version %q, but this rdcc reads version %s", metadata["format_version"], formatVersion)
	case metadata["checksum"] != checksum(file):
		return errors.New("it is damaged: its content does not match its checksum")
	}
	c.tensors = file.Tensors
	if err := json.Unmarshal([]byte(file.Metadata["model"]), &c.description); err != nil {
		return fmt.Errorf("its description of the model is malformed: %w", err)
	}
	if c.history, err = decodeHistory(c.tensors[historyName]); err != nil {
		return err
	}
	if text, ok := file.Metadata["training"]; ok {
		c.training = &training{state: c.tensors.group(stateGroup), spare: c.tensors.group(spareGroup)}
		if json.Unmarshal([]byte(text), c.training) != nil || !c.training.sound(len(c.history)) {
			return errors.New("its record of the training is malformed")
		}
	}
	return nil
}
