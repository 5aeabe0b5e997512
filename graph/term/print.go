package term

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/graph"
)

// Names says how to spell labels. Where a function is nil, a wire is spelled as
// its number, and an operation as "op" and its number.
type Names struct {
	Wire, Operation func(graph.Label) string
}

// String is [Term.Text] with numbers for names.
func (t *Term) String() string { return t.Text(Names{}) }

// Text writes the term on one line. Both operators are associative and ⊗ binds
// tighter, so only a composition inside a tensor has parentheses. Leaves look like
//
//	op7   id[A B]   twist[A | B C]   spider[0 0 → 0 | A]   diagram[A B → C]
func (t *Term) Text(names Names) string {
	if t.missing() {
		return "<no term>"
	}
	if names.Wire == nil {
		names.Wire = number
	}
	if names.Operation == nil {
		names.Operation = func(label graph.Label) string { return "op" + number(label) }
	}
	var text strings.Builder
	for node, when := range t.eulerTour() {
		composes := t.kinds[node] == composition
		enclosed := composes && node != t.root && t.kinds[t.parents[node]] == tensor
		switch {
		case when == atLeaf:
			text.WriteString(names.spell(t.atom(int(node / 2))))
		case when == betweenChildren && composes:
			text.WriteString(" ; ")
		case when == betweenChildren:
			text.WriteString(" ⊗ ")
		case when == beforeChildren && enclosed:
			text.WriteString("(")
		case when == afterChildren && enclosed:
			text.WriteString(")")
		}
	}
	return text.String()
}

func (n Names) spell(a atom) string {
	switch a.kind {
	case Generator:
		return n.Operation(a.value)
	case Identity:
		return fmt.Sprintf("id[%s]", words(a.first, n.Wire))
	case Twist:
		return fmt.Sprintf("twist[%s | %s]", words(a.first, n.Wire), words(a.second, n.Wire))
	case Spider:
		return fmt.Sprintf("spider[%s → %s | %s]", words(a.first, number), words(a.second, number), words(a.third, n.Wire))
	default:
		return fmt.Sprintf("diagram[%s → %s]", words(a.diagram.SourceType(), n.Wire), words(a.diagram.TargetType(), n.Wire))
	}
}

func number(value int32) string { return strconv.Itoa(int(value)) }

func words(values []int32, spell func(int32) string) string {
	spelled := make([]string, len(values))
	for i, value := range values {
		spelled[i] = spell(value)
	}
	return strings.Join(spelled, " ")
}
