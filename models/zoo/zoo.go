package zoo

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// Entry is a network that adapts to the data. Get one from [Find].
type Entry struct {
	// Input and Outputs are the sizes to use when there is no data.
	Input   rdc.Type
	Outputs int

	name   string
	layers func(outputs int) models.Layer
}

var entries = map[string]Entry{
	"mlp": {Input: rdc.F32.Of(28, 28), Outputs: 10, layers: func(outputs int) models.Layer { return MLP(256, 128, outputs) }},
}

// Network returns the layers for so many classes or regression outputs.
func (e Entry) Network(outputs int) models.Layer {
	if e.layers == nil {
		return nil
	}
	return named{e.layers(outputs), e.name}
}

type named struct {
	models.Layer
	name string
}

// NameOf returns the name of the entry that made a network, or "" if none did.
func NameOf(network models.Layer) string {
	n, _ := network.(named)
	return n.name
}

// Names lists the networks in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(entries)) }

// Find returns the network of the given name.
func Find(name string) (Entry, error) {
	entry, ok := entries[name]
	if !ok {
		return Entry{}, fmt.Errorf("there is no model %q: the zoo has %s", name, strings.Join(Names(), ", "))
	}
	entry.name, entry.Input.Shape = name, slices.Clone(entry.Input.Shape)
	return entry, nil
}

// MLP flattens its input and applies dense layers of the given widths, with
// ReLU between them.
func MLP(widths ...int) models.Layer {
	layers := []models.Layer{models.Flatten()}
	for i, width := range widths {
		if i > 0 {
			layers = append(layers, models.ReLU())
		}
		layers = append(layers, models.Dense(width))
	}
	return models.Sequential(layers...)
}
