package train

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/lang"
)

// FileName is the name of the file in a run's folder.
const FileName = "model.safetensors"

const (
	format        = "rdcc"
	formatVersion = "2"
)

// Save writes the run to a folder, which it creates if need be. The file
// appears whole or not at all, and never replaces another. The model must not
// be training meanwhile.
func (r *Run) Save(dir string) error {
	model, err := json.Marshal(r.describe())
	if err != nil {
		return fmt.Errorf("cannot describe the model: %w", err)
	}
	tensors := exportVariables(r.Model)
	weights := hashTensors(tensors)
	file := safetensors.File{Tensors: tensors, Metadata: map[string]string{
		"format":         format,
		"format_version": formatVersion,
		"model":          string(model),
		"weights_sha256": weights,
		"checksum":       checksum(string(model), weights),
	}}
	if err := prepareFolder(dir); err != nil {
		return err
	}
	return createAtomically(dir, func(w io.Writer) error { return safetensors.Write(w, file) })
}

func checksum(model, weights string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(model+weights)))
}

// Load reads a saved run, given its folder or its file. The network may be nil
// if it came from a .rdc file or the zoo, whose source the run holds; one
// written in Go must be passed again.
func Load(path string, network models.Layer, options models.Options) (*Run, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, FileName)
	}
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no trained model at %s: %w", path, fs.ErrNotExist)
	} else if err != nil {
		return nil, err
	}
	file, err := safetensors.Parse(content)
	if err != nil {
		return nil, fmt.Errorf("%s is damaged or is not a model: %w", path, err)
	}
	run, err := restore(file, network, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return run, nil
}

func restore(file safetensors.File, network models.Layer, options models.Options) (*Run, error) {
	d, err := descriptionOf(file)
	if err != nil {
		return nil, err
	}
	if network == nil {
		if network, err = d.network(); err != nil {
			return nil, err
		}
	}
	input, err := d.input()
	if err != nil {
		return nil, err
	}
	model, err := models.New(network, input, options)
	if err != nil {
		return nil, err
	}
	return &Run{Model: model, Encoding: d.Encoding, Program: lang.ProgramOf(network), outputs: d.Outputs}, importVariables(model, file.Tensors)
}

// descriptionOf checks a file's version and integrity, and returns its description.
func descriptionOf(file safetensors.File) (description, error) {
	var d description
	switch metadata := file.Metadata; {
	case metadata["format"] != format:
		return d, errors.New("it holds tensors, but rdcc did not write it")
	case metadata["format_version"] != formatVersion:
		return d, fmt.Errorf("it has format version %q, but this rdcc reads version %s", metadata["format_version"], formatVersion)
	case metadata["checksum"] != checksum(metadata["model"], hashTensors(file.Tensors)):
		return d, errors.New("it is damaged: its content does not match its checksum")
	}
	if err := json.Unmarshal([]byte(file.Metadata["model"]), &d); err != nil {
		return d, fmt.Errorf("its description of the model is malformed: %w", err)
	}
	return d, nil
}
