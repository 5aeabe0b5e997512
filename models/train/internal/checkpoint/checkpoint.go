// Package checkpoint is the format of a saved run, which docs/checkpoints.md describes.
//
// A checkpoint is a safetensors file. The model's variables have their own names,
// and all other tensors have names that start with "rdcc/". What is not an array
// is JSON in the metadata, and a checksum covers everything.
package checkpoint

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/report"
)

// FileName is the name of the checkpoint in a run's folder.
const FileName = "model.safetensors"

const (
	format        = "rdcc"
	formatVersion = "2"
)

// readableVersions share one decoder, since version 2 only adds to version 1.
var readableVersions = []string{"1", formatVersion}

// The names, and the starts of names, of the tensors that are not the model's variables.
const (
	reserved     = "rdcc/"
	sourceName   = reserved + "source"
	historyName  = reserved + "history"
	diagramGroup = reserved + "diagram/"
	stateGroup   = reserved + "state/"
	spareGroup   = reserved + "spare/"
)

// File is the content of a checkpoint.
type File struct {
	Model    Description
	Weights  Tensors // the model's variables
	Diagrams Tensors // from [Diagrams]
	History  []report.Epoch
	Training *Training // nil if the run was never trained

	// These are set in a file that was read.
	info    fs.FileInfo
	encoded safetensors.File
}

// Description is what a file says about its model, besides the tensors.
type Description struct {
	Source     *Source        `json:"source,omitempty"`
	InputDType string         `json:"input_dtype"`
	InputShape []int          `json:"input_shape"`
	Outputs    int            `json:"outputs"`
	Float64    bool           `json:"float64,omitempty"`
	Untrained  []string       `json:"untrained,omitempty"` // the states and frozen parameters
	Encoding   *data.Encoding `json:"encoding,omitempty"`
}

// Source is what a network was made from. Its content is stored as a tensor.
type Source struct {
	Kind    string `json:"kind"`
	Name    string `json:"name"`
	Content []byte `json:"-"`
}

// Bytes returns the content, or nil for no source.
func (s *Source) Bytes() []byte {
	if s == nil {
		return nil
	}
	return s.Content
}

// Encode returns a function that writes the file. That shares the tensors' memory.
func (f *File) Encode() (func(io.Writer) error, error) {
	all := Tensors{}
	for name, t := range f.Weights {
		if strings.HasPrefix(name, reserved) {
			return nil, fmt.Errorf("the variable %s starts with %q, which is reserved", name, reserved)
		}
		all[name] = t
	}
	all.addGroup(diagramGroup, f.Diagrams)
	if f.Model.Source != nil {
		all[sourceName] = byteTensor(f.Model.Source.Content)
	}
	if len(f.History) > 0 {
		all[historyName] = encodeHistory(f.History)
	}
	documents := map[string]any{"model": f.Model}
	if f.Training != nil {
		documents["training"] = f.Training
		all.addGroup(stateGroup, f.Training.State)
		all.addGroup(spareGroup, f.Training.Spare)
	}

	metadata := map[string]string{"format": format, "format_version": formatVersion, "weights_sha256": f.Weights.Hash()}
	for key, document := range documents {
		text, err := json.Marshal(document)
		if err != nil {
			return nil, fmt.Errorf("cannot describe the %s: %w", key, err)
		}
		metadata[key] = string(text)
	}
	encoded := safetensors.File{Metadata: metadata, Tensors: all}
	metadata["checksum"] = Checksum(encoded)
	return func(w io.Writer) error { return safetensors.Write(w, encoded) }, nil
}

// Decode checks a file and finds its parts, which share its memory.
func Decode(encoded safetensors.File) (*File, error) {
	metadata, all := encoded.Metadata, Tensors(encoded.Tensors)
	switch {
	case metadata["format"] != format:
		return nil, errors.New("it holds tensors, but rdcc did not write it")
	case !slices.Contains(readableVersions, metadata["format_version"]):
		return nil, fmt.Errorf("it has format version %q, but this rdcc reads versions up to %s", metadata["format_version"], formatVersion)
	case metadata["checksum"] != Checksum(encoded):
		return nil, errors.New("it is damaged: its content does not match its checksum")
	}

	f := &File{Weights: maps.Clone(all), Diagrams: all.group(diagramGroup), encoded: encoded}
	maps.DeleteFunc(f.Weights, func(name string, _ safetensors.Tensor) bool { return strings.HasPrefix(name, reserved) })
	err := json.Unmarshal([]byte(metadata["model"]), &f.Model)
	if err != nil {
		return nil, fmt.Errorf("its description of the model is malformed: %w", err)
	}
	if f.Model.Source != nil {
		f.Model.Source.Content = all[sourceName].Data
	}
	f.History, err = decodeHistory(all[historyName])
	if err != nil {
		return nil, err
	}
	if text, ok := metadata["training"]; ok {
		f.Training = &Training{State: all.group(stateGroup), Spare: all.group(spareGroup)}
		if json.Unmarshal([]byte(text), f.Training) != nil || !f.Training.IsValid(len(f.History)) {
			return nil, errors.New("its record of the training is malformed")
		}
	}
	return f, nil
}

// Checksum covers every tensor, and all the metadata but itself.
func Checksum(encoded safetensors.File) string {
	hash := sha256.New()
	for _, key := range slices.Sorted(maps.Keys(encoded.Metadata)) {
		if key != "checksum" {
			value := encoded.Metadata[key]
			fmt.Fprintf(hash, "%s %d\n%s\n", key, len(value), value)
		}
	}
	fmt.Fprint(hash, Tensors(encoded.Tensors).Hash())
	return fmt.Sprintf("%x", hash.Sum(nil))
}
