package main

import (
	"math/rand/v2"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/bench"
	"github.com/rdcc/rdcc/bench/peers/steps/serve"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

func find(name string) (bench.Workload, error) {
	block := func(channels int) models.Layer {
		return models.Sequential(models.Conv(channels, 3, models.Padding(1)), models.BatchNorm(), models.ReLU(), models.MaxPool(2))
	}
	switch name {
	case "odd-mlp":
		network := models.Sequential(models.Flatten(), models.Dense(203), models.ReLU(), models.Dense(77), models.ReLU(), models.Dense(13))
		return bench.Workload{Network: network, Input: rdc.F32.Of(301), Classes: 13, Batch: 100}, nil
	case "odd-cnn":
		network := models.Sequential(block(13), block(27), models.Flatten(), models.Dense(11))
		return bench.Workload{Network: network, Input: rdc.F32.Of(3, 30, 30), Classes: 11, Batch: 50}, nil
	case "odd-lstm":
		network := models.Sequential(models.LSTM(75), models.Last(), models.Dense(7))
		return bench.Workload{Network: network, Input: rdc.F32.Of(23, 19), Classes: 7, Batch: 50}, nil
	}
	if w, ok := architectures[name]; ok {
		return w, nil
	}
	w, err := bench.Find(name)
	if err != nil || w.Network != nil {
		return w, err
	}
	program, err := zoo.Find(name)
	if err == nil {
		w.Network = program.Network(w.Classes)
	}
	return w, err
}

func training(name string) (workload, error) {
	w, err := find(name)
	if err != nil {
		return workload{}, err
	}
	model, err := models.New(w.Network, w.Input, models.Options{})
	if err != nil {
		return workload{}, err
	}
	random, output := rand.New(rand.NewPCG(0, 0)), model.Output().Shape
	tokens := w.Classes
	if name == "words" {
		tokens = vocabulary
	}
	x, err := data.Random(random, w.Batch, w.Input, tokens)
	if err != nil {
		return workload{}, err
	}
	var labels [serve.LabelSets]*tensor.Dense
	for i := range labels {
		if labels[i], err = data.Random(random, w.Batch, rdc.I32.Of(output[:len(output)-1]...), w.Classes); err != nil {
			return workload{}, err
		}
	}
	trainer, err := models.NewTrainer(model, models.CrossEntropy, models.Adam{})
	step := func(i int) (float64, error) { return trainer.Step(x, labels[i]) }
	profile := func(i int) ([]runtime.Timing, error) { return trainer.Profile(x, labels[i]) }
	return workload{serve.Trainer{Parameters: model.ParameterCount(), Step: step}, profile}, err
}
