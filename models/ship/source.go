package ship

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/lower/emit"
	"github.com/rdcc/rdcc/models/ship/internal/folder"
	"github.com/rdcc/rdcc/models/ship/internal/glue"
	"github.com/rdcc/rdcc/models/train"
)

// Go writes a package that imports only the standard library. It predicts, and
// has the entry too if that is another.
//
// The folder may hold other files. Go replaces or removes only those that it
// wrote before, and changes nothing if one of another origin is in its way. It
// adds a go.mod if the folder is in no module.
func Go(run *train.Run, dir string, o Options) error {
	s, err := newShipment(run, o)
	if err != nil {
		return err
	}
	resident := folder.Package(dir)
	s.Name = cmp.Or(o.Name, resident, folder.Name(dir))
	if o.Main {
		s.Name = "main"
	}
	if resident != "" && resident != s.Name {
		return fmt.Errorf("%s holds the package %s, so it cannot also hold the package %s", dir, resident, s.Name)
	}
	// Any number of rows is made up of these.
	files, err := s.files(emit.Go, glue.Go, 64, 8, 1)
	if err != nil {
		return err
	}
	if !folder.InModule(dir) {
		files["go.mod"] = fmt.Appendf(nil, "module generated/%s\n\ngo 1.26\n", folder.Name(dir))
	}
	return folder.Write(dir, files, func(file string) bool { return filepath.Ext(file) == ".go" || filepath.Ext(file) == ".s" })
}

// C writes NAME.h and NAME.c, which predict and have the entry too if that is
// another. NAME_data.h and NAME_data.c hold what concerns text, such as the names
// of classes. It treats other files as [Go] does, so models may share a folder.
func C(run *train.Run, dir string, o Options) error {
	s, err := newShipment(run, o)
	if err != nil {
		return err
	}
	s.Name = cmp.Or(o.Name, folder.Name(dir))
	files, err := s.files(emit.C, glue.C, 1)
	if err != nil {
		return err
	}
	return folder.Write(dir, files, func(file string) bool {
		return slices.Contains([]string{s.Name + "_data.h", s.Name + "_data.c", s.Name + "_main.c"}, file)
	})
}

type fileSet = map[string][]byte

// files writes the programs in one language, and the code that feeds them.
func (s *shipment) files(programs func(emit.Module) (fileSet, error), feeders func(glue.Model) (fileSet, error), batches ...int) (fileSet, error) {
	if err := s.checkMain(); err != nil {
		return nil, err
	}
	// A weight is up to 18 bytes of text, in a buffer that is copied as it grows.
	if err := s.checkMemory("the source code", 48); err != nil {
		return nil, err
	}
	m := emit.Module{Name: s.Name, Variables: map[string][]byte{}}
	about := glue.Model{Name: s.Name, Main: s.Main, Encoding: s.scaling.encoding, Columns: s.scaling.columns}
	predictor, err := s.add(&m, Predict, batches...)
	if err != nil {
		return nil, err
	}
	about.X, about.Answers = predictor.Inputs()[0].Type, predictor.Outputs()
	if s.Entry != Predict {
		trainer, err := s.add(&m, s.Entry, s.Batch)
		if err != nil {
			return nil, err
		}
		about.Trainer = &glue.Trainer{Name: m.Functions[1].Name, Batch: s.Batch, Loss: trainer.Outputs()[0].Type}
		if len(trainer.arguments) == s.batchPorts() {
			about.Trainer.Y = &trainer.Inputs()[s.batchPorts()-1].Type
		}
	}
	files, err := programs(m)
	if err != nil {
		return nil, err
	}
	more, err := feeders(about)
	maps.Copy(files, more)
	return files, err
}

// checkMain refuses a main program for what a line of CSV does not hold.
func (s *shipment) checkMain() error {
	e := s.scaling.encoding
	switch {
	case s.Main && len(s.scaling.ports) > 1:
		return fmt.Errorf("a main program reads one input, but the model also takes %q: leave it out, and call the model from your own code", s.scaling.ports[1].Name)
	case s.Main && e != nil && e.Positions != nil:
		return errors.New("a main program prints one label for each row, but the model has one for each position: leave it out, and call the model from your own code")
	}
	return nil
}

// add compiles an entry for each batch size, and returns it at the last.
func (s *shipment) add(m *emit.Module, entry Entry, batches ...int) (f *function, err error) {
	emitted := emit.Function{Name: strings.ToUpper(string(entry[:1])) + string(entry[1:]), Rowwise: entry == Predict}
	for _, batch := range batches {
		f, err = s.function(entry, batch)
		if err != nil {
			return nil, err
		}
		program, err := f.compile()
		if err != nil {
			return nil, err
		}
		emitted.Codes = append(emitted.Codes, program.Code())
	}
	for _, v := range f.variables {
		m.Variables[v.Name] = v.Value.Raw
	}
	emitted.Arguments, emitted.Results, emitted.Doc = f.arguments, f.results, s.comment(entry, f)
	m.Functions = append(m.Functions, emitted)
	return f, nil
}
