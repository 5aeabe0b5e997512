package graph

// Layers returns the layer of each operation: zero if no operation writes a wire
// it reads, and otherwise one more than the highest layer of those that do.
// It takes linear time, and works in parallel on a monogamous diagram. The error is a *[CycleError].
func (d *Diagram) Layers() ([]int32, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if d.Operations() == 0 {
		return []int32{}, nil
	}
	if r := newRelay(d); r != nil {
		if layers, acyclic := r.run(); acyclic {
			return layers, nil
		}
	} else if layers, sorted := d.layersIfSorted(); sorted {
		return layers, nil
	} else if layers, acyclic := newWave(d).spread(); acyclic {
		return layers, nil
	}
	// Layering stops short of a cycle; a depth-first walk can name one.
	_, err := d.Order()
	return nil, err
}

// layersIfSorted makes one pass over the operations, and gives up when one
// writes a wire that has already been read.
func (d *Diagram) layersIfSorted() (layers []int32, sorted bool) {
	// A wire's state is the first layer that may read it. The top bit says that
	// it has been read, so that one cache line answers both questions.
	const read = 1 << 31
	state := make([]uint32, d.Wires())
	layers = make([]int32, d.Operations())
	inputs, outputs := portsOf(d.inputs), portsOf(d.outputs)
	for operation := range int32(len(layers)) {
		var layer uint32
		for _, wire := range inputs.at(operation) {
			layer = max(layer, state[wire]&^read)
			state[wire] |= read
		}
		for _, wire := range outputs.at(operation) {
			if state[wire]&read != 0 {
				return nil, false
			}
			state[wire] = max(state[wire], layer+1)
		}
		layers[operation] = int32(layer)
	}
	return layers, true
}

// A wave is Kahn's algorithm, a layer at a time. It touches each edge once.
type wave struct {
	outputs ports
	wires   []pendingWire
	more    []reader // second and later readers of wires; entry zero ends a list
	waiting []int32  // how many inputs an operation still waits for, and then its layer
	front   []int32  // the operations of the current layer

	// Scratch space for advance.
	spans   [][2]int32
	written []int32
	woken   []reader
}

type pendingWire struct {
	writers int32 // that have no layer yet
	first   reader
}

// A reader is a link in the list of the operations that read a wire. Operations
// count from one here, so that the zero value is no reader.
type reader struct{ operation, next int32 }

func newWave(d *Diagram) *wave {
	w := &wave{
		outputs: portsOf(d.outputs),
		wires:   make([]pendingWire, d.Wires()),
		more:    make([]reader, 1),
		waiting: make([]int32, d.Operations()),
	}
	for _, wire := range w.outputs.wires {
		w.wires[wire].writers++
	}
	inputs := portsOf(d.inputs)
	for operation := range int32(d.Operations()) {
		for _, wire := range inputs.at(operation) {
			w.wait(operation, &w.wires[wire])
		}
		if w.waiting[operation] == 0 {
			w.front = append(w.front, operation)
		}
	}
	return w
}

func (w *wave) wait(operation int32, wire *pendingWire) {
	if wire.writers == 0 {
		return
	}
	w.waiting[operation]++
	if wire.first.operation != 0 {
		w.more = append(w.more, wire.first)
		wire.first.next = int32(len(w.more) - 1)
	}
	wire.first.operation = operation + 1
}

func (w *wave) spread() (layers []int32, acyclic bool) {
	reached := 0
	for layer := int32(1); len(w.front) > 0; layer++ {
		reached += len(w.front)
		w.advance(layer)
	}
	return w.waiting, reached == len(w.waiting)
}

// advance replaces the front by the next layer. Each hop through the graph has a
// loop of its own, so that the processor can overlap the cache misses.
func (w *wave) advance(layer int32) {
	spans, written, woken := w.spans[:0], w.written[:0], w.woken[:0]
	for _, operation := range w.front {
		spans = append(spans, [2]int32(w.outputs.offsets[operation:]))
	}
	for _, span := range spans {
		for edge := span[0]; edge < span[1]; edge++ {
			written = append(written, w.outputs.wires[edge])
		}
	}
	for _, number := range written {
		wire := &w.wires[number]
		if wire.writers--; wire.writers == 0 {
			woken = append(woken, wire.first)
		}
	}
	w.spans, w.written, w.woken, w.front = spans, written, woken, w.front[:0]
	for _, link := range woken {
		for ; link.operation != 0; link = w.more[link.next] {
			operation := link.operation - 1
			if w.waiting[operation]--; w.waiting[operation] == 0 {
				w.waiting[operation], w.front = layer, append(w.front, operation)
			}
		}
	}
}
