package call

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Bound is a compiled function with its arguments. It can run any number of times.
type Bound struct {
	*runtime.Instance
	Kernels string
	Notes   []string // on outputs that are not as the model's file declares

	results []runtime.Port
}

// Bind compiles the function for some inputs. Arrays are converted to the model's
// element types; that may round a float, but any other change of value is an error.
//
// If cotangents is not nil the results include grad.NAME for every float input and
// parameter. Cotangents are named after outputs, and those that are left out are zero.
func (f *Function) Bind(inputs, cotangents Arrays, options lower.Options) (*Bound, error) {
	given, err := f.accept(inputs)
	if err != nil {
		return nil, err
	}
	var program *runtime.Program
	var operands []rdc.Array
	if cotangents == nil {
		program, operands, err = f.forward(given, options)
	} else {
		program, operands, err = f.reverse(given, cotangents, options)
	}
	if err != nil {
		return nil, err
	}
	tensors, err := convertAll(operands, rdc.Array.Tensor)
	if err != nil {
		return nil, err
	}
	instance, err := program.Bind(tensors...)
	if err != nil {
		return nil, err
	}
	code := program.Code()
	bound := &Bound{Instance: instance, Kernels: program.Kernels(), results: code.Outputs}
	if f.notes != nil {
		bound.Notes = f.notes(each(code.Outputs, func(p runtime.Port) rdc.Type {
			return rdc.DType(code.Buffers[p.Buffer].DType).Of(p.Shape...)
		}))
	}
	return bound, nil
}

// Results runs the function, and returns its results by name.
func (b *Bound) Results() (Arrays, error) {
	if err := b.Run(); err != nil {
		return nil, err
	}
	results := Arrays{}
	for i, port := range b.results {
		// On its way to the file an element is held as a float64, as its own type and as bytes.
		const bytesPerElement = 16
		if err := memlimit.Check("writing the outputs", bytesPerElement*int64(b.Outputs()[i].Size())); err != nil {
			return nil, err
		}
		a, err := rdc.ArrayOf(b.Outputs()[i])
		if err == nil {
			results[port.Name], err = NumPy(a)
		}
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}

func (f *Function) forward(given map[string]rdc.Array, options lower.Options) (*runtime.Program, []rdc.Array, error) {
	prepared, err := f.prepare(given, options)
	if err != nil {
		return nil, nil, err
	}
	return prepared.Program, each(f.inputs, func(in onnx.Input) rdc.Array { return given[in.Name] }), nil
}

func (f *Function) reverse(given map[string]rdc.Array, cotangents Arrays, options lower.Options) (*runtime.Program, []rdc.Array, error) {
	d, operands, err := f.instance(given)
	if err == nil {
		d, operands, err = f.differentiate(d, operands, cotangents)
	}
	if err != nil {
		return nil, nil, err
	}
	program, err := lower.Compile(d, options)
	return program, operands, err
}

// accept converts the inputs, once their names are right.
func (f *Function) accept(inputs Arrays) (given map[string]rdc.Array, err error) {
	var faults, takes []string
	for _, in := range f.inputs {
		takes = append(takes, fmt.Sprintf("%.80q: %v", in.Name, in))
		if inputs[in.Name] == nil {
			faults = append(faults, fmt.Sprintf("there is no array for the input %.80q", in.Name))
		}
	}
	names := slices.Sorted(maps.Keys(inputs))
	for _, name := range names {
		if _, ok := f.dtypeOf(name); !ok {
			faults = append(faults, fmt.Sprintf("the array %.80q is not an input", name))
		}
	}
	if len(faults) > 0 {
		return nil, fmt.Errorf("%s; the model takes {%s}", strings.Join(faults, "; "), strings.Join(takes, ", "))
	}
	given = map[string]rdc.Array{}
	for _, name := range names {
		dtype, _ := f.dtypeOf(name)
		if given[name], err = fromNumPy(inputs[name], dtype); err != nil {
			return nil, fmt.Errorf("the input %.80q must be %v: %w", name, dtype, err)
		}
	}
	return given, nil
}

// differentiate returns the reverse derivative, and the operands with the cotangents after them.
func (f *Function) differentiate(d *rdc.Diagram, operands []rdc.Array, cotangents Arrays) (*rdc.Diagram, []rdc.Array, error) {
	b, unused := rdc.NewBuilder(), maps.Clone(cotangents)
	outputs := b.Inline(d, b.Inputs(d.Inputs()...)...)
	var names, floats []string
	var seeds []rdc.Array
	for i, port := range d.Outputs() {
		names = append(names, port.Name)
		if !port.Type.DType.IsFloat() {
			continue
		}
		seed, err := rdc.NewArray(port.Type), error(nil)
		if unused[port.Name] == nil {
			// A zero that met an infinite derivative would make a NaN.
			outputs[i] = rdc.StopGradient(outputs[i])
		} else if seed, err = fromNumPy(unused[port.Name], port.Type.DType); err == nil && !seed.Type.Equal(port.Type) {
			err = fmt.Errorf("it must be %v like the output, not %v", port.Type, seed.Type)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("the cotangent %.80q: %w", port.Name, err)
		}
		delete(unused, port.Name)
		floats, seeds = append(floats, port.Name), append(seeds, seed)
	}
	if len(unused) > 0 {
		return nil, nil, fmt.Errorf("the cotangents %.80q are not named after float outputs, which are %.80q", slices.Sorted(maps.Keys(unused)), floats)
	}
	var wrt []int
	for i, port := range d.Inputs() {
		if !port.Type.DType.IsFloat() || i >= len(f.inputs) && f.fixed[port.Name] {
			continue
		}
		wrt, names = append(wrt, i), append(names, "grad."+port.Name)
	}
	if len(wrt) == 0 {
		return nil, nil, errors.New("the model has no float input or parameter, so it has no gradient")
	}
	if err := checkDistinct(names, len(outputs)); err != nil {
		return nil, nil, err
	}
	d, err := b.Build(outputs...)
	if err == nil {
		d, err = rdc.VJP(d, wrt...)
	}
	if err != nil {
		return nil, nil, err
	}
	return d.WithOutputNames(names...), append(operands, seeds...), nil
}

// checkDistinct lets only outputs repeat a name, since they then have the same value.
func checkDistinct(names []string, outputs int) error {
	taken := map[string]bool{}
	for i, name := range names {
		if taken[name] && i >= outputs {
			return fmt.Errorf("two results would be named %.80q", name)
		}
		taken[name] = true
	}
	return nil
}
