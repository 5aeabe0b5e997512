package graph

import (
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A relay is Kahn's algorithm, in parallel, for a diagram in which no wire has
// two readers or two writers. An operation that has had a signal on each input
// takes the current layer and signals its readers. All it needs for that is in
// its station, so a signal costs one cache miss.
//
// Operations count from one here, so that zero is no reader.
type relay struct {
	outputs  ports
	readers  []int32 // of each wire; complemented once the wire's writer is known
	stations []station
	signals  []int32 // the operations to signal in this layer
}

// A station holds how many signals an operation awaits, which becomes the
// complement of its layer, and then the readers of its first two outputs.
type station = [3]int32

const (
	awaited, firstReader, secondReader = 0, 1, 2

	manyReaders = -1 // in place of the second, when there are more than two outputs
)

// newRelay returns nil if a wire has two readers or two writers.
func newRelay(d *Diagram) *relay {
	r := &relay{outputs: portsOf(d.outputs), readers: bulk.Filled(d.Wires(), 0)}
	inputs := portsOf(d.inputs)
	if !bulk.All(d.Operations(), func(low, high int) bool { return r.findReaders(&inputs, low, high) }) {
		return nil
	}
	r.stations = make([]station, 1+d.Operations())
	if !bulk.All(d.Operations(), func(low, high int) bool { return r.link(&inputs, low, high) }) {
		return nil
	}
	// The first signals stand for the wires that nothing writes, and start the
	// operations that read nothing.
	for _, wire := range bulk.Filter(d.Wires(), func(wire int) bool { return r.readers[wire] > 0 }) {
		r.signals = push(r.signals, r.readers[wire])
	}
	for _, operation := range bulk.Filter(d.Operations(), func(x int) bool { return len(inputs.at(int32(x))) == 0 }) {
		r.signals = push(r.signals, operation+1)
	}
	return r
}

func (r *relay) findReaders(inputs *ports, low, high int) (unshared bool) {
	bulk.Prefetch(r.readers, inputs.batch(high))
	for operation := int32(low); operation < int32(high); operation++ {
		for _, wire := range inputs.at(operation) {
			if atomic.SwapInt32(&r.readers[wire], operation+1) != 0 {
				return false
			}
		}
	}
	return true
}

func (r *relay) link(inputs *ports, low, high int) (unshared bool) {
	bulk.Prefetch(r.readers, r.outputs.batch(high))
	for operation := int32(low); operation < int32(high); operation++ {
		s := &r.stations[operation+1]
		*s = station{awaited: max(1, inputs.offsets[operation+1]-inputs.offsets[operation])}
		for port, wire := range r.outputs.at(operation) {
			reader := atomic.LoadInt32(&r.readers[wire])
			if reader < 0 || !atomic.CompareAndSwapInt32(&r.readers[wire], reader, ^reader) {
				return false
			}
			if port < 2 {
				s[firstReader+port] = reader
			} else {
				s[secondReader] = manyReaders
			}
		}
	}
	return true
}

func (r *relay) run() (layers []int32, acyclic bool) {
	var next []int32
	var parts [][]int32
	for layer := int32(0); len(r.signals) > 0; layer++ {
		if len(r.signals) < 2*bulk.Grain {
			next = r.deliver(next[:0], r.signals, layer)
		} else {
			next, parts = r.deliverInParallel(next, parts, layer)
		}
		r.signals, next = next, r.signals
	}
	// The readers are done with, and their memory has been paged in already.
	operations := len(r.stations) - 1
	layers = bulk.Reserve(r.readers, operations)[:operations:operations]
	return layers, bulk.All(len(layers), func(low, high int) bool {
		for operation := low; operation < high; operation++ {
			if layers[operation] = ^r.stations[operation+1][awaited]; layers[operation] < 0 {
				return false
			}
		}
		return true
	})
}

// deliverInParallel reuses the memory of next and of parts, a list for each chunk.
func (r *relay) deliverInParallel(next []int32, parts [][]int32, layer int32) ([]int32, [][]int32) {
	split := bulk.SplitOf(len(r.signals))
	parts = append(parts, make([][]int32, max(0, split.Chunks-len(parts)))...)
	split.Run(func(chunk, low, high int) {
		parts[chunk] = r.deliver(bulk.Reserve(parts[chunk], 2*(high-low)), r.signals[low:high], layer)
	})
	return split.Join(next, parts), parts
}

// deliver appends the signals that the given ones cause. Their order depends on
// timing, but the layers do not.
func (r *relay) deliver(sent, signals []int32, layer int32) []int32 {
	for i, operation := range signals {
		if ahead := i + bulk.Batch; i%bulk.Batch == 0 && ahead < len(signals) {
			bulk.Prefetch(r.stations, signals[ahead:min(ahead+bulk.Batch, len(signals))])
		}
		s := &r.stations[operation]
		// The last signal has no rival, and so needs no locked instruction.
		if atomic.LoadInt32(&s[awaited]) > 1 && atomic.AddInt32(&s[awaited], -1) > 0 {
			continue
		}
		s[awaited] = ^layer
		if s[secondReader] != manyReaders {
			sent = appendReader(appendReader(sent, s[firstReader]), s[secondReader])
			continue
		}
		for _, wire := range r.outputs.at(operation - 1) {
			sent = appendReader(sent, ^r.readers[wire])
		}
	}
	return sent
}

func appendReader(signals []int32, reader int32) []int32 {
	if reader == 0 {
		return signals
	}
	return append(signals, reader)
}
