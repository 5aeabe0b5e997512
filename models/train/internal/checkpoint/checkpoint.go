// Package checkpoint is the format of a saved run, which docs/checkpoints.md describes.
//
// A checkpoint is a safetensors file. The model's variables have their own names,
// and all other tensors have names that start with "rdcc/". What is not an array
// is JSON in the metadata, and a checksum covers everything.
package checkpoint

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/internal/stored"
	"github.com/rdcc/rdcc/models/report"
)

// FileName is the name of the checkpoint in a run's folder.
const FileName = stored.FileName

// The names, and the start of names, of the tensors that only training needs.
const (
	sourceName  = stored.Reserved + "source"
	historyName = stored.Reserved + "history"
	spareGroup  = stored.Reserved + "spare/"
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
	Source *Source `json:"source,omitempty"`
	stored.Inputs
	Outputs   int            `json:"outputs"`
	ClassAxis int            `json:"class_axis,omitempty"` // of the output, if there is a label for each position
	Float64   bool           `json:"float64,omitempty"`
	Untrained []string       `json:"untrained,omitempty"` // the states and frozen parameters
	Encoding  *data.Encoding `json:"encoding,omitempty"`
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
	stored.AddGroup(all, stored.DiagramGroup, f.Diagrams)
	if f.Model.Source != nil {
		all[sourceName] = stored.Bytes(f.Model.Source.Content)
	}
	if len(f.History) > 0 {
		all[historyName] = encodeHistory(f.History)
	}
	documents := map[string]any{"model": f.Model}
	if f.Training != nil {
		documents["training"] = f.Training
		stored.AddGroup(all, stored.StateGroup, f.Training.State)
		stored.AddGroup(all, spareGroup, f.Training.Spare)
	}

	metadata := map[string]string{}
	for key, document := range documents {
		text, err := json.Marshal(document)
		if err != nil {
			return nil, fmt.Errorf("cannot describe the %s: %w", key, err)
		}
		metadata[key] = string(text)
	}
	encoded, err := stored.Seal(f.Weights, all, metadata)
	if err != nil {
		return nil, err
	}
	return func(w io.Writer) error { return safetensors.Write(w, encoded) }, nil
}

// Decode checks a file and finds its parts, which share its memory.
func Decode(encoded safetensors.File) (*File, error) {
	if err := stored.Verify(encoded); err != nil {
		return nil, err
	}
	metadata, all := encoded.Metadata, encoded.Tensors
	f := &File{Weights: stored.Weights(all), Diagrams: stored.Group(all, stored.DiagramGroup), encoded: encoded}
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
		f.Training = &Training{State: stored.Group(all, stored.StateGroup), Spare: stored.Group(all, spareGroup)}
		if json.Unmarshal([]byte(text), f.Training) != nil || !f.Training.IsValid(len(f.History)) {
			return nil, errors.New("its record of the training is malformed")
		}
	}
	return f, nil
}
