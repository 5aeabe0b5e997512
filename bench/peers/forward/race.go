//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/bench/peers/internal/turns"
	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// tolerance is how far outputs may differ, as a share of their largest element.
const tolerance = 1e-3

// A result is one model's race.
type result struct {
	own        *turns.Entrant
	peer       *turns.Peer   // at its fastest settings
	first      time.Duration // from opening the model to rdcc's first result
	difference float64
}

func race(name string) (result, error) {
	model, inputs := filepath.Join(*folder, name+".onnx"), filepath.Join(*folder, name+".npz")
	debug.FreeOSMemory() // so that the first call finds no memory ready, as in a new process
	start := time.Now()
	instance, err := firstCall(model, inputs)
	if err != nil {
		return result{}, err
	}
	r := result{first: time.Since(start), own: turns.Native("rdcc", 1, instance.Run)}

	entrants := []*turns.Entrant{r.own}
	var peers []*turns.Peer
	for _, settings := range turns.Choices(*threads) {
		peer, err := turns.StartPeer(*python, model, inputs, settings)
		if err != nil {
			return result{}, err
		}
		defer peer.Close()
		peers = append(peers, peer)
		entrants = append(entrants, peer.Entrant)
	}
	if err := turns.Race(entrants, *duration); err != nil {
		return result{}, err
	}
	r.peer = slices.MinFunc(peers, func(a, b *turns.Peer) int { return cmp.Compare(a.Median(), b.Median()) })
	if r.difference, err = r.peer.Difference(instance.Outputs()); err == nil && !(r.difference <= tolerance) {
		err = fmt.Errorf("the outputs differ by %.2g of their largest element", r.difference)
	}
	return r, err
}

// firstCall does what rdcc run does.
func firstCall(modelPath, inputsPath string) (*runtime.Instance, error) {
	model, err := onnx.Load(modelPath)
	if err != nil {
		return nil, err
	}
	content, err := os.ReadFile(inputsPath)
	if err != nil {
		return nil, err
	}
	archive, err := npy.DecodeArchive(content)
	if err != nil {
		return nil, err
	}
	arrays := map[string]rdc.Array{}
	tensors := make([]*tensor.Dense, len(model.Inputs()))
	for i, in := range model.Inputs() {
		if arrays[in.Name], err = readInput(archive, in); err != nil {
			return nil, err
		}
		if tensors[i], err = arrays[in.Name].Tensor(); err != nil {
			return nil, err
		}
	}
	program, err := model.Prepare(arrays, lower.Options{Threads: *threads})
	if err != nil {
		return nil, err
	}
	instance, err := program.Bind(tensors...)
	if err != nil {
		return nil, err
	}
	return instance, instance.Run()
}

func readInput(archive *npy.Archive, in onnx.Input) (rdc.Array, error) {
	stored, err := archive.Array(in.Name)
	if err != nil {
		return rdc.Array{}, err
	}
	a := rdc.Array{Type: in.DType.Of(stored.Shape...)}
	if in.DType.IsFloat() {
		a.Floats, err = npy.Values[float64](stored)
	} else {
		a.Ints, err = npy.Values[int64](stored)
	}
	return a, err
}
