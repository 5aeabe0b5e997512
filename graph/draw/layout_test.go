package draw

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
)

func TestAnyDiagramDrawsWithoutOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, style := anyDiagram(t)
		p := must(New(d, style))
		parse(t, p.SVG())
		require.Equal(t, p.SVG(), must(New(d, style)).SVG())

		l := p.layout
		for c, column := range l.columns {
			bottom := -1.0
			for _, it := range column {
				require.Greater(t, it.y-it.height/2, bottom)
				bottom = it.y + it.height/2
				require.GreaterOrEqual(t, it.x-it.width/2, l.left[c])
				require.LessOrEqual(t, it.x+it.width/2, l.right[c])
			}
			require.LessOrEqual(t, bottom, l.height)
		}
		if d.Operations() <= style.MaxOperations {
			require.Zero(t, p.Folded())
		}
	})
}

func TestTheEmptyDiagramDraws(t *testing.T) {
	assert.Equal(t, 1, parse(t, must(New(&graph.Diagram{}, Style{})).SVG()).elements["svg"])
}

func TestAMissingPictureIsBlank(t *testing.T) {
	empty := must(New(&graph.Diagram{}, Style{}))
	for _, p := range []*Picture{nil, {}} {
		assert.Equal(t, 1, parse(t, p.SVG()).elements["svg"])
		assert.Contains(t, string(p.HTML()), string(p.SVG()))
		assert.Equal(t, empty.DOT(), p.DOT())
		assert.Zero(t, p.Folded())
	}
}

func TestAShuffledTreeRunsLeftToRightWithoutCrossings(t *testing.T) {
	const leaves = 32
	var b graph.Builder
	for range 2 * leaves {
		b.Wire(0)
	}
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(2*leaves - 1) {
		if wire := int32(i + 1); wire < leaves {
			b.Operation(0, []int32{2 * wire, 2*wire + 1}, []int32{wire})
		} else {
			b.Operation(0, nil, []int32{wire})
		}
	}
	l := must(New(must(b.Build(nil, []int32{1})), Style{})).layout
	assert.Zero(t, crossings(l.columns))
	for _, stops := range l.routes {
		assert.Less(t, stops[0].x, stops[len(stops)-1].x)
	}
	slices.Reverse(l.columns[0])
	number(l.columns[0])
	assert.Equal(t, leaves*(leaves-1)/2, crossings(l.columns))
}

func TestTheReversePartRunsBackOnlyInAnOptic(t *testing.T) {
	var b graph.Builder
	x, y, residual, dy, dx := b.Wire(0), b.Wire(0), b.Wire(0), b.Wire(0), b.Wire(0)
	b.Operation(0, []int32{x}, []int32{y, residual})
	b.Operation(1, []int32{residual, dy}, []int32{dx})
	style := Style{Operation: func(x int) Operation { return Operation{Reverse: x == 1} }}
	optic := must(New(must(b.Build([]int32{x, dx}, []int32{y, dy})), style))
	adapted := must(New(must(b.Build([]int32{x, dy}, []int32{y, dx})), style))

	for _, p := range []*Picture{optic, adapted} {
		svg := parse(t, p.SVG())
		assert.Equal(t, []int{2, 2, 1}, []int{svg.classes["forward edge"], svg.classes["reverse edge"], svg.classes["residual edge"]})
		assert.Subset(t, svg.texts, []string{"forward", "reverse", "residual"})
		for _, wire := range []int32{dx, dy} {
			stops := p.layout.routes[wire]
			assert.Equal(t, p == optic, stops[0].x > stops[len(stops)-1].x)
		}
	}
	assert.Greater(t, optic.layout.nodes[1].y, optic.layout.nodes[0].y)
	assert.Greater(t, adapted.layout.nodes[1].x, adapted.layout.nodes[0].x)
}

func TestASharedWireIsASpider(t *testing.T) {
	svg := parse(t, must(New(must(graph.Spider([]int32{0, 0}, []int32{0, 0, 0}, []graph.Label{5})), Style{})).SVG())
	assert.Equal(t, 1, svg.elements["circle"])
	assert.Equal(t, 5, svg.classes["forward edge"])
}

func TestALargeDiagramIsFolded(t *testing.T) {
	const steps = 20_000
	p := must(New(recurrence(steps), Style{}))
	svg := parse(t, p.SVG())
	assert.Equal(t, steps, p.Folded()+svg.classes["box"])
	assert.Equal(t, DefaultMaxOperations/4, svg.classes["box"])
	assert.Equal(t, foldsPerPart, svg.classes["fold"])
	assert.Subset(t, svg.texts, []string{"19938 operations folded into dotted boxes", "6647 operations", "6647 × 7", "and 6646 more"})
	for _, stops := range p.layout.routes {
		assert.Less(t, stops[0].x, stops[len(stops)-1].x)
	}

	assert.Zero(t, must(New(recurrence(300), Style{MaxOperations: 300})).Folded())
	assert.NotZero(t, must(New(recurrence(1000), Style{MaxOperations: 1000})).Folded(), "too many long wires")
}

func TestWhatCannotBeDrawnIsRefused(t *testing.T) {
	for _, wires := range []int{maxDrawn, maxElements} {
		_, err := New(must(graph.Identity(make([]graph.Label, wires))), Style{})
		assert.ErrorIs(t, err, ErrTooLarge)
	}
	_, err := New(nil, Style{})
	assert.ErrorContains(t, err, "no diagram")
	_, err = New(&graph.Diagram{}, Style{MaxOperations: -1})
	assert.ErrorContains(t, err, "-1 operations")
}
