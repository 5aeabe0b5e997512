package main

import (
	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// An entry is a function of a model that can be compiled. Its inputs are the
// batch and then the variables.
type entry func(run *train.Run, batch int) (*rdc.Diagram, *runtime.Program, error)

var entries = map[string]entry{"predict": predictEntry, "grad": gradEntry, "step": stepEntry}

func predictEntry(run *train.Run, batch int) (*rdc.Diagram, *runtime.Program, error) {
	d, err := run.Model.Diagram(batch)
	if err != nil {
		return nil, nil, err
	}
	return compiled(d.Open())
}

func gradEntry(run *train.Run, batch int) (*rdc.Diagram, *runtime.Program, error) {
	rows, loss, err := run.Rehearsal(batch, 0)
	if err != nil {
		return nil, nil, err
	}
	objective, _, err := run.Model.Objective(loss, rows.X, rows.Y)
	if err != nil {
		return nil, nil, err
	}
	trainable := map[string]bool{}
	for _, v := range run.Model.Variables() {
		trainable[v.Name] = v.Trainable
	}
	var wrt []int
	for i, port := range objective.Inputs() {
		if trainable[port.Name] {
			wrt = append(wrt, i)
		}
	}
	return compiled(rdc.Gradient(objective.WithOutputNames("loss"), wrt...))
}

func stepEntry(run *train.Run, batch int) (*rdc.Diagram, *runtime.Program, error) {
	rows, loss, err := run.Rehearsal(2, 0)
	if err != nil {
		return nil, nil, err
	}
	targets, err := rdc.ArrayOf(rows.Y)
	if err != nil {
		return nil, nil, err
	}
	trainer, err := models.NewTrainer(run.Model, loss, models.Adam{})
	if err != nil {
		return nil, nil, err
	}
	target := targets.Type.DType.Of(targets.Type.Shape[1:]...)
	d, err := trainer.Diagram(batch, target)
	if err != nil {
		return nil, nil, err
	}
	program, err := trainer.Program(batch, target)
	return d, program, err
}

func compiled(d *rdc.Diagram, err error) (*rdc.Diagram, *runtime.Program, error) {
	if err != nil {
		return nil, nil, err
	}
	program, err := lower.Compile(d, lower.Options{})
	return d, program, err
}
