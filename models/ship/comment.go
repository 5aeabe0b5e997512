package ship

import (
	"fmt"
	"strings"

	"github.com/rdcc/rdcc/rdc"
)

var purposes = map[Entry]string{
	Predict: "answers for one row or for any number, laid end to end.",
	Grad:    "gives the loss on %d rows, and sets the variable grad.NAME for each\nparameter NAME. It updates states such as running statistics, but no parameter.",
	Step:    "trains on %d rows, and gives the loss before the update.",
}

var resultMeanings = map[string]string{
	"y":              "the network's output",
	"label":          "the number of the likeliest class",
	"probabilities":  "that of each class",
	"value":          "the target, in its own units",
	"rmse":           "the root mean squared error, in the units that the network sees",
	"reconstruction": "the input as the network rebuilds it",
}

// comment documents a function in the generated code. It has no text from the model.
func (s *shipment) comment(entry Entry, f *function) string {
	lines := []string{strings.Replace(purposes[entry], "%d", fmt.Sprint(s.Batch), 1), "For each row:"}
	describe := func(name string, batch rdc.Type, meaning string) {
		lines = append(lines, fmt.Sprintf("  - %s, %v, is %s.", name, batch.DType.Of(batch.Shape[1:]...), meaning))
	}
	for i, name := range f.arguments {
		describe(name, f.Inputs()[i].Type, s.argumentMeaning(name, f.Inputs()[i].Type))
	}
	for i, name := range f.results {
		if entry == Predict {
			describe(name, f.Outputs()[i].Type, resultMeanings[name])
		}
	}
	return strings.Join(lines, "\n")
}

func (s *shipment) argumentMeaning(name string, t rdc.Type) string {
	switch e := s.scaling.encoding; {
	case name == "y" && e != nil && e.Text:
		return "the token after each of x"
	case name == "y" && t.DType.IsInteger():
		return "the number of the right class"
	case name == "y" && s.scaling.regresses():
		return resultMeanings["value"]
	case name == "y":
		return "the target"
	case e == nil:
		return "the network's input"
	case e.Inputs != nil && !t.DType.IsFloat():
		return "an example of that array, as it is stored"
	case len(e.Inputs) > 1:
		return "an example of that array, with any pixels from 0 to 1"
	case e.Text:
		return "a window of tokens"
	case s.scaling.columns != nil:
		return "a number for each column, in its own units. A gap is NaN,\n    and a category is its position in the column's list, or -1 for any other"
	}
	return "an example, with pixels from 0 to 1"
}
