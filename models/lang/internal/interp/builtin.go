package interp

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models"
)

// section is a group of built-ins in the reference.
type section struct {
	title     string
	functions []*function
}

var (
	sections []section
	builtIns = map[string]*function{}
)

func init() {
	sections = []section{
		{"Layers", networkLayers()}, {"Wiring", wiring()}, {"Loops, branches and batching", control()}, {"Losses", losses()},
		{"Activations", activations()}, {"Element by element", elementwise()}, {"Reductions", reductions()},
		{"Shapes and indices", append(shapes(), indexingByValue()...)}, {"Products", products()},
		{"Linear algebra", linearAlgebra()}, {"Sources", sources()}, {"Static values", statics()},
	}
	for _, s := range sections {
		for _, f := range s.functions {
			builtIns[f.name] = f
		}
	}
}

var elementNames = []string{"f32", "f64", "i32", "i64", "bool", string(anyFloat), string(anyInteger), string(anyElement)}

// constants are the built-in names that are not functions.
var constants = func() map[string]func(*run) value {
	fixed := map[string]value{
		"true": true, "false": false, "none": none{}, "pi": math.Pi, "inf": math.Inf(1),
		"zeros": initializer{fill: models.Constant(0)}, "ones": initializer{fill: models.Constant(1)},
		"he_normal": initializer{fill: models.HeNormal()}, "he_uniform": initializer{fill: models.HeUniform()},
		"glorot_normal": initializer{fill: models.GlorotNormal()}, "glorot_uniform": initializer{fill: models.GlorotUniform()},
		"orthogonal": initializer{fill: models.Orthogonal(), cubic: true},
	}
	for _, name := range elementNames {
		fixed[name] = element(name)
	}
	all := map[string]func(*run) value{
		"outputs":  func(r *run) value { return r.outputs },
		"training": func(r *run) value { return r.training },
	}
	for name, v := range fixed {
		all[name] = func(*run) value { return v }
	}
	return all
}()

// define makes a built-in from a signature such as "sum(x, axes..., keep=false)".
func define(signature, summary string, run func(call) value) *function {
	name, parameters, _ := strings.Cut(strings.TrimSuffix(signature, ")"), "(")
	f := &function{name: name, signature: signature, summary: summary, run: run}
	for i, text := range strings.Fields(strings.ReplaceAll(parameters, ",", "")) {
		var p parameter
		text, fallback, optional := strings.Cut(text, "=")
		if p.name, p.many = strings.CutSuffix(text, "..."); p.many && i > 0 {
			p.optional, p.fallback = true, list{}
		} else if optional {
			p.optional, p.fallback = true, literal(fallback)
		}
		f.parameters = append(f.parameters, p)
	}
	return f
}

func literal(text string) value {
	if n, err := strconv.Atoi(text); err == nil {
		return n
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	return constants[text](nil)
}

// atOnce makes a built-in run even when it is given no tensor.
func (f *function) atOnce() *function {
	f.immediate = true
	return f
}

// joining makes a built-in of any number of inputs take two beside "&".
func (f *function) joining() *function {
	f.inputs = 2
	return f
}

// Reference returns the tables of built-ins, in Markdown.
func Reference() string {
	var s strings.Builder
	for _, section := range sections {
		fmt.Fprintf(&s, "\n### %s\n\n| call | result |\n| --- | --- |\n", section.title)
		for _, f := range section.functions {
			mark := ""
			if f.fold != nil {
				mark = " †"
			}
			fmt.Fprintf(&s, "| `%s`%s | %s |\n", f.signature, mark, f.summary)
		}
	}
	return s.String()
}
