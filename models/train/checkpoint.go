package train

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/train/internal/folder"
)

// FileName is the name of the file in a run's folder.
const FileName = "model.safetensors"

const (
	format        = "rdcc"
	formatVersion = "1"
)

// The names, and the starts of names, of the tensors that are not the model's variables.
const (
	reserved     = "rdcc/"
	sourceName   = reserved + "source"
	historyName  = reserved + "history"
	diagramGroup = reserved + "diagram/"
	stateGroup   = reserved + "state/"
	spareGroup   = reserved + "spare/"
)

// Save writes the run to a folder, which it creates if need be. The file
// appears whole or not at all, and never replaces another. The model must not
// be training meanwhile.
func (r *Run) Save(dir string) error {
	home, err := holdFolder(dir, false)
	if err != nil {
		return err
	}
	defer home.Close()
	file, err := r.encode()
	if err != nil {
		return err
	}
	return writeFile(home, file)
}

// worded is a kind of error that [errors.Is] knows, without that kind's own words.
type worded struct {
	text string
	kind error
}

func (w worded) Error() string { return w.text }
func (w worded) Unwrap() error { return w.kind }

func holdFolder(dir string, resume bool) (*folder.Folder, error) {
	home, err := folder.Hold(dir, FileName)
	if err == nil && home.Taken() && !resume {
		home.Close()
		return nil, worded{dir + " holds another run, so choose a new folder, or go on with --resume", fs.ErrExist}
	}
	return home, err
}

func writeFile(home *folder.Folder, file safetensors.File) error {
	return home.Replace(func(w io.Writer) error { return safetensors.Write(w, file) })
}

func (r *Run) encode() (safetensors.File, error) {
	all := export(r.Model.Variables())
	for name := range all {
		if strings.HasPrefix(name, reserved) {
			return safetensors.File{}, fmt.Errorf("the variable %s starts with %q, which is reserved", name, reserved)
		}
	}
	metadata := map[string]string{"format": format, "format_version": formatVersion, "weights_sha256": all.hash()}
	diagrams, err := r.archived()
	if err != nil {
		return safetensors.File{}, err
	}
	all.add(diagramGroup, diagrams)
	if source := r.source(); source != nil {
		all[sourceName] = byteTensor(source.Content)
	}
	if len(r.History) > 0 {
		all[historyName] = encodeHistory(r.History)
	}
	documents := map[string]any{"model": r.describe()}
	if t := r.training; t != nil {
		documents["training"] = t
		all.add(stateGroup, t.state)
		all.add(stateGroup, export(t.live))
		all.add(spareGroup, t.spare)
	}
	for key, document := range documents {
		text, err := json.Marshal(document)
		if err != nil {
			return safetensors.File{}, fmt.Errorf("cannot describe the %s: %w", key, err)
		}
		metadata[key] = string(text)
	}
	file := safetensors.File{Metadata: metadata, Tensors: all}
	metadata["checksum"] = checksum(file)
	return file, nil
}

// checksum covers every tensor and all other metadata.
func checksum(file safetensors.File) string {
	hash := sha256.New()
	for _, key := range slices.Sorted(maps.Keys(file.Metadata)) {
		if value := file.Metadata[key]; key != "checksum" {
			hash.Write(fmt.Appendf(nil, "%s %d\n%s\n", key, len(value), value))
		}
	}
	hash.Write([]byte(tensors(file.Tensors).hash()))
	return fmt.Sprintf("%x", hash.Sum(nil))
}
