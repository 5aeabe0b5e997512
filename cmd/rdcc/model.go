package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
)

func modelHelp() string {
	return "MODEL is a .rdc or .onnx file, the folder of a trained run, or a name from the zoo:\n" + strings.Join(zoo.Names(), ", ") + "."
}

// A model is what the argument MODEL names.
type model struct {
	program  *lang.Program
	imported *onnx.Model // nil unless it names an ONNX file
	name     string      // of that file
	trained  *train.Run  // nil unless it names a run
	options  models.Options
	files    []string // that it was read from
}

// checkModelName makes a bare word that names nothing a usage error. A path
// that leads nowhere is left to fail when it is opened.
func checkModelName(name string) error {
	if _, err := os.Stat(name); err == nil || strings.ContainsAny(name, `./\`) || slices.Contains(zoo.Names(), name) {
		return nil
	}
	_, err := zoo.Find(name)
	return err
}

// openModel prefers the zoo to a folder of the same name, which is ./NAME.
func openModel(name string, options models.Options) (*model, error) {
	m := &model{options: options}
	var err error
	info, missing := os.Stat(name)
	switch {
	case slices.Contains(zoo.Names(), name):
		m.program, err = zoo.Find(name)
	case missing == nil && info.IsDir() || filepath.Ext(name) == filepath.Ext(train.FileName):
		m.files = []string{name, filepath.Join(name, train.FileName)}
		m.trained, err = train.Load(name, nil, options)
		if err == nil {
			m.program = m.trained.Program
		}
	case missing != nil:
		err = fmt.Errorf("there is no .rdc file, ONNX file or trained run at %s", name)
	case strings.EqualFold(filepath.Ext(name), ".rdc"):
		m.files = []string{name}
		m.program, err = lang.ParseFile(name)
	case strings.EqualFold(filepath.Ext(name), ".onnx"):
		m.name = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
		m.imported, err = onnx.Load(name)
		if err == nil {
			m.files = m.imported.Files()
		}
	default:
		err = fmt.Errorf("%s is not a .rdc file, an .onnx file or a trained run; data goes after --data", name)
	}
	return m, withMemoryAdvice(err, smallerModel)
}

// run returns the trained run, or else an untrained one at its default sizes.
func (m *model) run() (run *train.Run, err error) {
	switch {
	case m.trained != nil:
		run = m.trained
	case m.imported != nil:
		run, err = train.Import(m.name, m.imported, nil, m.options)
	default:
		run, err = train.Untrained(m.program, m.options)
	}
	return run, withMemoryAdvice(err, smallerModel)
}

// withSizingAdvice adds the remedy to an error from [model.run], if the types of the inputs may be its cause.
func (m *model) withSizingAdvice(err error) error {
	switch {
	case err == nil || m.trained != nil:
	case m.imported != nil:
		isOpen := func(in onnx.Input) bool { return len(in.Shape) == 0 || slices.Contains(in.Shape[1:], -1) }
		if slices.ContainsFunc(m.imported.Inputs(), isOpen) {
			return fmt.Errorf("%w: give some with --data", err)
		}
	case len(m.program.InputNames()) > 1:
		return fmt.Errorf("%w\nif the inputs have other types, give --data, or declare them as in input = [i32[16], f32[16]]", err)
	}
	return err
}

// warnIfUnfinished says so if a run's weights are not those of a finished training. The run may be nil.
func warnIfUnfinished(out *console, name string, run *train.Run) {
	if how := run.Unfinished(); how != "" {
		out.progressf("warning: %s is an unfinished run: %s", name, how)
	}
}

// withData loads data as the model needs it, and returns a run that can train on it.
func (m *model) withData(path string, o data.Options) (*train.Run, *data.Dataset, error) {
	dataset, err := m.loadData(path, o)
	if err != nil {
		return nil, nil, withMemoryAdvice(err, smallerData)
	}
	for i, note := range dataset.Notes {
		dataset.Notes[i] = withFlags(note)
	}
	run := m.trained
	switch {
	case m.trained != nil:
	case m.imported != nil:
		run, err = train.Import(m.name, m.imported, dataset, m.options)
	default:
		run, err = train.New(m.program.Network(dataset.Encoding.Outputs()), dataset, m.options)
		if err != nil {
			err = m.explain(err, cmp.Or(path, "the built-in data"), dataset.Encoding)
		}
	}
	saysOneHot := func(note string) bool { return strings.HasPrefix(note, "The targets are one-hot") }
	if err != nil && slices.ContainsFunc(dataset.Notes, saysOneHot) {
		err = fmt.Errorf("%w\neach row of y has a single 1, so it was read as one class; for a label at each position, save y[..., None]", err)
	}
	if dataset.Encoding.Text {
		return run, dataset, withMemoryAdvice(err, "lower --context, or make the model's layers smaller")
	}
	return run, dataset, withMemoryAdvice(err, smallerModel)
}

func (m *model) loadData(path string, o data.Options) (*data.Dataset, error) {
	switch {
	case m.trained != nil && m.trained.Encoding == nil:
		return nil, fmt.Errorf("this run of %s was trained on tensors, so it cannot read files", m.trained.Name())
	case m.trained != nil:
		o.Encoding = m.trained.Encoding
	case m.program != nil:
		o.Reconstruct = m.program.Reconstructs()
		o.Inputs, o.Choose = m.program.InputNames(), m.program.Choose
	default:
		for _, in := range m.imported.Inputs() {
			o.Inputs = append(o.Inputs, in.Name)
		}
		o.Choose = m.chooseDeclared
		// An ONNX model of tokens fixes the length of a window of text.
		example, err := m.imported.Example()
		if err == nil && example.DType.IsInteger() && example.Rank() == 1 && !holdsArrays(path) {
			o.Context = cmp.Or(o.Context, example.Shape[0])
		}
	}
	return data.Load(path, o)
}

// chooseDeclared reads each array in the element type that the ONNX model declares, if it can be.
func (m *model) chooseDeclared(choices [][]rdc.Type) []rdc.Type {
	chosen := make([]rdc.Type, len(choices))
	for i, types := range choices {
		chosen[i] = types[0]
	}
	for i, in := range m.imported.Inputs() {
		fits := func(t rdc.Type) bool { return t.DType == in.DType || t.DType.IsFloat() && in.DType.IsFloat() }
		if found := slices.IndexFunc(choices[i], fits); found >= 0 {
			chosen[i] = choices[i][found]
		}
	}
	return chosen
}

// holdsArrays reports whether a path is a folder, or a file that starts as NumPy's do.
func holdsArrays(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err == nil && info.IsDir() // A pipe is left unread.
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // Only read from.
	start, _ := io.ReadAll(io.LimitReader(file, 4))
	return string(start) == "PK\x03\x04" || string(start) == "\x93NUM"
}

// explain puts a plain first line on an error that comes from giving a sound
// model the wrong kind of data.
func (m *model) explain(cause error, source string, e *data.Encoding) error {
	input, declared := m.program.Input()
	if _, broken := train.Untrained(m.program, m.options); broken != nil || !declared {
		return cause
	}
	name := m.program.Name()
	takesText := input.DType.IsInteger()
	switch {
	case e.Inputs != nil || e.Positions != nil: // The cause says more than the kind of data would.
	case takesText && holdsArrays(source) && len(e.Columns) > 0:
		return fmt.Errorf("%s takes integers, but %s is a lone array of two axes, which is read as a table: "+
			"name its inputs and targets with numpy.savez(file, x=..., y=...)", name, source)
	case takesText && holdsArrays(source):
		return fmt.Errorf("%s takes integers, but %s is %s, read as floats: save ids with .astype(int)\n%w", name, source, kindOf(e), cause)
	case takesText && !e.Text:
		return fmt.Errorf("%s is a model of text, but %s is %s: give --data a .txt file, or add --context %d to read any file as text",
			name, source, kindOf(e), data.DefaultContext)
	case !takesText && e.Text:
		return fmt.Errorf("%s is not a model of text: choose one such as gpt, or name a --target to read %s as a table", name, source)
	}
	return fmt.Errorf("%s does not suit %s, which is %s\n%w", name, source, kindOf(e), cause)
}

func kindOf(e *data.Encoding) string {
	switch {
	case e.Text:
		return fmt.Sprintf("text in windows of %d characters", e.Shape[0])
	case e.Inputs != nil:
		var inputs []string
		for _, in := range e.Inputs {
			inputs = append(inputs, fmt.Sprintf("%q as %s%v", in.Name, in.DType, in.Shape))
		}
		return "examples of " + strings.Join(inputs, ", ")
	case len(e.Columns) > 0:
		return fmt.Sprintf("a table with %d columns of inputs", len(e.Columns))
	}
	return fmt.Sprintf("images of shape %v", e.Shape)
}
