package optics

import (
	"cmp"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
)

// adapt separates each leg of an optic into its forward and reverse wires, and
// moves the reverse wires to the other side.
func (o *objects) adapt(optic *graph.Diagram, source, target []graph.Label) (*graph.Diagram, error) {
	if optic == nil {
		return nil, errors.New("the diagram is nil")
	}
	forwardA, reverseA, err := o.separate("the optic's source", optic.Source(), optic.WireLabels(), source)
	if err != nil {
		return nil, err
	}
	forwardB, reverseB, err := o.separate("the optic's target", optic.Target(), optic.WireLabels(), target)
	if err != nil {
		return nil, err
	}
	inputs, inputErr := array.Concatenate(forwardA, reverseB)
	outputs, outputErr := array.Concatenate(forwardB, reverseA)
	if err := cmp.Or(inputErr, outputErr); err != nil {
		return nil, err
	}
	return optic.WithBoundary(inputs, outputs)
}

// separate checks that a leg of an optic has the image of a type, and returns its
// forward and its reverse wires. A leg can be as long as its diagram, so this is
// done in parallel: two prefix sums say where the wires of each object go.
func (o *objects) separate(what string, leg []int32, wireLabels, labels []graph.Label) (forward, reverse []int32, err error) {
	image, err := o.imageOf(labels)
	if err != nil {
		return nil, nil, err
	}
	wires := image.forward.Total() + image.reverse.Total()
	if len(leg) != wires {
		return nil, nil, fmt.Errorf("%s has %d wires, not %d", what, len(leg), wires)
	}
	separated, err := array.Zeros(wires)
	if err != nil {
		return nil, nil, err
	}
	forward = separated[:image.forward.Total()]
	reverse = separated[len(forward):]

	var mistyped atomic.Bool
	array.Each(len(labels), func(low, high int) {
		nextForward, nextReverse := image.forward.Offsets()[low], image.reverse.Offsets()[low]
		for _, class := range image.classOf[low:high] {
			object := &image.objects[class]
			for i, want := range object.labels {
				wire := leg[nextForward+nextReverse]
				if wireLabels[wire] != want {
					mistyped.Store(true)
					return
				}
				if object.isForward[i] {
					forward[nextForward] = wire
					nextForward++
				} else {
					reverse[nextReverse] = wire
					nextReverse++
				}
			}
		}
	})
	if mistyped.Load() {
		got, gatherErr := array.Gather(wireLabels, leg)
		want, boundaryErr := o.boundary(labels)
		return nil, nil, cmp.Or(gatherErr, boundaryErr, expect(what, got, want.labels))
	}
	return forward, reverse, nil
}

// A typeImage is the image of a long type, without its labels written out.
type typeImage struct {
	objects          []boundary     // for each distinct label
	classOf          []int32        // from positions of the type to objects
	forward, reverse array.Segments // the wires of each position, in A⁺ and in A⁻
}

func (o *objects) imageOf(labels []graph.Label) (typeImage, error) {
	classes, err := array.Distinct(labels)
	if err != nil {
		return typeImage{}, err
	}
	image := typeImage{classOf: classes.Of}
	var forwardSizes, reverseSizes []int32
	for _, first := range classes.First {
		object, err := o.of(labels[first])
		if err != nil {
			return typeImage{}, err
		}
		image.objects = append(image.objects, object)
		forwardSizes = append(forwardSizes, int32(object.forwardWires))
		reverseSizes = append(reverseSizes, int32(len(object.labels)-object.forwardWires))
	}
	var forwardErr, reverseErr error
	image.forward, forwardErr = selectSizes(forwardSizes, classes.Of)
	image.reverse, reverseErr = selectSizes(reverseSizes, classes.Of)
	return image, cmp.Or(forwardErr, reverseErr)
}

// selectSizes returns segments of the sizes that index names.
func selectSizes(sizes, index []int32) (array.Segments, error) {
	segments, err := array.SegmentsOfSizes(sizes)
	if err != nil {
		return array.Segments{}, err
	}
	return segments.Select(index)
}
