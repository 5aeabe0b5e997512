package train

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/stored"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/folder"
	"github.com/rdcc/rdcc/rdc"
)

// FileName is the name of the file in a run's folder.
const FileName = checkpoint.FileName

// Save writes the run to a folder, which it creates if need be. The file
// appears whole or not at all, and never replaces another. The model must not
// be training meanwhile.
func (r *Run) Save(dir string) error {
	if err := r.checkModel(); err != nil {
		return err
	}
	diagrams, err := r.storedDiagrams()
	if err != nil {
		return err
	}
	file := checkpoint.File{
		Model: r.describe(), Weights: checkpoint.Export(r.Model.Variables()), Diagrams: diagrams,
		History: storedHistory(r.History), Training: r.training,
	}
	content, err := file.Encode()
	if err != nil {
		return err
	}
	held, err := folder.Hold(dir, FileName)
	if err != nil {
		return err
	}
	defer held.Close()
	if held.HasFile() {
		return checkpoint.Occupied{Dir: dir}
	}
	return held.Replace(content)
}

func (r *Run) storedDiagrams() (_ checkpoint.Tensors, err error) {
	if r.diagrams == nil {
		r.diagrams, err = checkpoint.Diagrams(r.Model)
	}
	return r.diagrams, err
}

func (r *Run) describe() checkpoint.Description {
	d := checkpoint.Description{
		Source: (*checkpoint.Source)(r.source()), Inputs: stored.DescribeInputs(r.Model.Inputs()),
		Outputs: r.outputs, ClassAxis: r.classAxis, Float64: r.Model.DType() == rdc.F64, Encoding: r.Encoding,
	}
	for _, v := range r.Model.Variables() {
		if !v.Trainable {
			d.Untrained = append(d.Untrained, v.Name)
		}
	}
	return d
}

// Load reads a saved run, given its folder or its file. The network may be nil.
// One that was written in Go then predicts from its stored diagram, and must be
// passed only to train further. The file decides whether the model is float64.
// [Run.Unfinished] says whether the run's training was cut short.
func Load(path string, network models.Layer, options models.Options) (*Run, error) {
	return LoadAmong(nil, path, network, options)
}

// restore makes a run of a checkpoint, which it names by its path in errors.
func restore(file *checkpoint.File, path string, network models.Layer, options models.Options) (*Run, error) {
	d := file.Model
	r := &Run{Encoding: d.Encoding, History: historyOf(file.History), outputs: d.Outputs, classAxis: d.ClassAxis, training: file.Training, loaded: file}
	if d.Source != nil {
		r.Source = &Source{Kind: d.Source.Kind, Name: d.Source.Name, Content: slices.Clone(d.Source.Content)}
	}
	if err := r.restoreModel(file, network, options); err != nil {
		return nil, fmt.Errorf("%s: %w", checkpoint.Locate(path), err)
	}
	return r, nil
}

func (r *Run) restoreModel(file *checkpoint.File, network models.Layer, options models.Options) error {
	inputs, err := file.Model.Ports()
	if err != nil {
		return err
	}
	options.Float64 = file.Model.Float64
	if network == nil {
		// A stored source may not ask for more weights than the file holds.
		options.MaxValues = 1 + file.Weights.Elements()
		network, err = r.storedNetwork(file)
		if err != nil {
			return err
		}
	}
	r.Program = lang.ProgramOf(network)
	r.Model, err = models.NewMany(network, inputs, options)
	if err != nil {
		return err
	}
	return file.Weights.CopyTo(r.Model.Variables())
}

// storedNetwork prefers a source that it can read to the diagrams, which cannot train.
func (r *Run) storedNetwork(file *checkpoint.File) (models.Layer, error) {
	if r.Imported() {
		return importedNetwork(file)
	}
	if r.Source == nil || r.Source.Kind != rdcKind {
		r.diagrams, r.predictsOnly = file.Diagrams, true
		return file.Network()
	}
	program, err := lang.Parse(r.Source.Name+".rdc", r.Source.Content)
	if err != nil {
		return nil, err
	}
	return program.Network(r.outputs), nil
}
