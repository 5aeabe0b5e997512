package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc"
)

// emitONNX returns an entry as an ONNX file, whose batch is symbolic unless one
// was given. Show [onnxNotes] with it.
func emitONNX(run *train.Run, entry string, batch int, batchGiven bool) ([]byte, error) {
	o, err := exportOptions(run, entry)
	if err != nil {
		return nil, err
	}
	build := func(batch int) (*rdc.Diagram, error) {
		d, _, err := entries[entry](run, batch)
		return d, err
	}
	if entry == "step" {
		if err := addOptimizerState(o.Values, run); err != nil {
			return nil, err
		}
	}
	if batchGiven {
		d, err := build(batch)
		if err != nil {
			return nil, err
		}
		return onnx.Export(d, o)
	}
	file, err := onnx.ExportAnyBatch(build, o)
	if errors.Is(err, onnx.ErrFixedBatch) {
		return nil, fmt.Errorf("%w; choose it with --batch", err)
	}
	return file, err
}

func exportOptions(run *train.Run, entry string) (onnx.ExportOptions, error) {
	o := onnx.ExportOptions{Values: map[string]rdc.Array{}, Metadata: map[string]string{"rdcc.entry": entry}}
	o.Replaceable = entry != "predict"
	if e := run.Encoding; e != nil {
		properties := map[string]any{"rdcc.encoding": e}
		if e.Classes != nil {
			properties["rdcc.classes"] = e.Classes
		}
		for key, value := range properties {
			text, err := json.Marshal(value)
			if err != nil {
				return o, err
			}
			o.Metadata[key] = string(text)
		}
	}
	return o, addValues(o.Values, run.Model.Variables())
}

func addValues(values map[string]rdc.Array, variables []models.Variable) (err error) {
	for _, v := range variables {
		if values[v.Name], err = rdc.ArrayOf(v.Value); err != nil {
			return err
		}
	}
	return nil
}

func addOptimizerState(values map[string]rdc.Array, run *train.Run) error {
	rows, loss, err := run.Rehearsal(2, 0)
	if err != nil {
		return err
	}
	targets, err := rdc.ArrayOf(rows.Y)
	if err != nil {
		return err
	}
	trainer, err := models.NewTrainer(run.Model, loss, models.Adam{})
	if err != nil {
		return err
	}
	if _, err := trainer.Diagram(2, targets.Type.DType.Of(targets.Type.Shape[1:]...)); err != nil {
		return err
	}
	return addValues(values, trainer.State())
}

// onnxNotes says what an exported model leaves to its caller.
func onnxNotes(run *train.Run) (notes []string) {
	e := run.Encoding
	if e == nil {
		return nil
	}
	scaled := func(c data.Column) bool { return c.Mean != 0 || c.Scale != 0 && c.Scale != 1 }
	if slices.ContainsFunc(e.Columns, scaled) {
		notes = append(notes, "The file does not scale its inputs: give it (value - mean) / scale, with the columns in its property rdcc.encoding.")
	} else if len(e.Shape) > 1 && run.Model.Input().DType.IsFloat() {
		notes = append(notes, "The file does not scale its inputs: if training read pixels as bytes, divide them by 255.")
	}
	if e.Classes == nil && !e.Reconstruct && scaled(e.Target) {
		notes = append(notes, "Its y is scaled too: the value is y * scale + mean, with the target in its property rdcc.encoding.")
	}
	return notes
}
