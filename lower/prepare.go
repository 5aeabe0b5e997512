package lower

import (
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower/internal/loops"
	"github.com/rdcc/rdcc/lower/internal/rewrite"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Prepare is [Compile] for prediction, where the diagram's last inputs are weights
// that stay the same from run to run. Whatever depends only on them is done here,
// once: changes of layout, packing for the kernels, and any arithmetic among them.
// A batch normalisation is folded into the convolution before it, which may change last bits.
//
// The program takes the other inputs. It shares the weights' memory, so call
// [runtime.Prepared.Refresh] after changing their elements.
func Prepare(d *rdc.Diagram, weights []*tensor.Dense, o Options) (*runtime.Prepared, error) {
	u := &unit{diagram: d, inPlace: o.InPlace, weights: len(weights)}
	if err := u.run(preparingPasses()); err != nil {
		return nil, err
	}
	return runtime.Prepare(&u.preparation.Code, &u.draft.Code, weights, o.linking())
}

// preparingPasses adds to the usual passes.
func preparingPasses() []pass {
	list := slices.Clone(passes)
	after := func(name string, added pass) {
		i := slices.IndexFunc(list, func(p pass) bool { return p.name == name })
		list = slices.Insert(list, i+1, added)
	}
	after("check", pass{"check weights", false, checkWeights})
	after("choose layouts", pass{"hoist weights out of branches", true, hoistWeights})
	after("choose layouts", pass{"fold scales into filters", true, foldIntoFilters})
	after("select steps", pass{"split off the preparation", false, splitPreparation})
	return list
}

func checkWeights(u *unit) error {
	inputs := u.diagram.Inputs()
	if u.weights > len(inputs) {
		return fmt.Errorf("there are %d weights, but the diagram has %d inputs", u.weights, len(inputs))
	}
	for _, i := range u.inPlace {
		if i >= len(inputs)-u.weights {
			return fmt.Errorf("%s is a weight, so no output can overwrite it", inputs[i].Name)
		}
	}
	return nil
}

func hoistWeights(u *unit) (err error) {
	u.diagram, err = loops.HoistWeights(u.diagram, u.weights)
	return err
}

func foldIntoFilters(u *unit) (err error) {
	u.diagram, err = rewrite.FoldIntoFilters(u.diagram, u.weights)
	return err
}

func splitPreparation(u *unit) error {
	u.preparation = u.draft.SplitPreparation(u.weights)
	return nil
}
