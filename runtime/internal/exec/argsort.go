package exec

import (
	"math"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// ArgSort finds the positions of the first Count elements, in sorted order, of each of
// Rows rows of Length elements.
//
// Each element becomes an unsigned key whose order is the one that is wanted, so one sort
// serves every type and both directions. A few leaders are kept by insertion, and more
// are sorted by radix. Both are stable.
type ArgSort struct {
	In, Out             Address
	Type                kernel.Type
	Rows, Length, Count int
	Descending          bool
}

// mostInserted is the largest Count that is found by insertion.
const mostInserted = 64

// keyed is an element's key and its position in the row.
type keyed struct {
	key      uint64
	position int32
}

// Needs implements [Step]. A radix sort moves a row between two lists.
func (s *ArgSort) Needs() Needs { return Needs{Registers: 2 * s.Length * int(unsafe.Sizeof(keyed{}))} }

type argSortJob struct {
	*ArgSort
	machine *Machine
	perTask int
}

func (s *ArgSort) prepare(m *Machine) func() {
	const taskElements = 2048
	job := &argSortJob{s, m, max(taskElements/s.Length, 1)}
	tasks := ints.CeilDiv(s.Rows, job.perTask)
	return func() { m.team.For(tasks, job) }
}

// Do sorts some consecutive rows.
func (j *argSortJob) Do(task, worker int) {
	lists := unsafe.Slice((*keyed)(j.machine.workers[worker].registers), 2*j.Length)
	out := unsafe.Slice((*int32)(j.machine.pointer(j.Out)), j.Rows*j.Count)
	for row := task * j.perTask; row < min((task+1)*j.perTask, j.Rows); row++ {
		list := lists[:j.Length]
		j.readKeys(list, row)
		if j.Count <= mostInserted {
			insertLeast(list, j.Count)
		} else {
			list = radixSort(list, lists[j.Length:])
		}
		for i, element := range list[:j.Count] {
			out[row*j.Count+i] = element.position
		}
	}
}

func (j *argSortJob) readKeys(list []keyed, row int) {
	var flip uint64
	if j.Descending {
		flip = math.MaxUint64
	}
	in, first := j.machine.pointer(j.In), row*j.Length
	switch j.Type {
	case kernel.F32:
		for i, x := range unsafe.Slice((*float32)(in), first+len(list))[first:] {
			list[i] = keyed{floatKey(uint64(math.Float32bits(x))<<32, float32Infinity)>>32 ^ flip, int32(i)}
		}
	case kernel.F64:
		for i, x := range unsafe.Slice((*float64)(in), first+len(list))[first:] {
			list[i] = keyed{floatKey(math.Float64bits(x), float64Infinity) ^ flip, int32(i)}
		}
	case kernel.I32:
		for i, x := range unsafe.Slice((*int32)(in), first+len(list))[first:] {
			list[i] = keyed{uint64(int64(x)-math.MinInt32) ^ flip, int32(i)}
		}
	default:
		for i, x := range unsafe.Slice((*int64)(in), first+len(list))[first:] {
			list[i] = keyed{uint64(x) ^ signBit ^ flip, int32(i)}
		}
	}
}

// The bits of floats, aligned at the top of 64.
const (
	signBit         = 1 << 63
	float32Infinity = 0x7f8 << 52
	float64Infinity = 0x7ff << 52
)

// floatKey orders the bits of a float. The two zeros are equal, and so are all NaNs, which come last.
func floatKey(bits, infinity uint64) uint64 {
	magnitude := bits &^ signBit
	if magnitude > infinity {
		return math.MaxUint64
	}
	negative := uint64(int64(bits) >> 63) // all ones or none, to negate without a branch
	return signBit + ((magnitude ^ negative) - negative)
}

// insertLeast leaves the count least elements at the start of a list, in order.
func insertLeast(list []keyed, count int) {
	for i, element := range list {
		at := min(i, count-1)
		if i >= count && element.key >= list[at].key {
			continue
		}
		for ; at > 0 && list[at-1].key > element.key; at-- {
			list[at] = list[at-1]
		}
		list[at] = element
	}
}

// radixSort sorts by one byte of the keys at a time, from the lowest, and skips the bytes
// in which all agree. It returns whichever of its two lists holds the result.
func radixSort(list, spare []keyed) []keyed {
	var varying uint64
	for _, element := range list {
		varying |= element.key ^ list[0].key
	}
	for shift := 0; shift < 64; shift += 8 {
		if byte(varying>>shift) == 0 {
			continue
		}
		var next [256]int32 // first the number of keys with each byte, then where the next goes
		for _, element := range list {
			next[byte(element.key>>shift)]++
		}
		var start int32
		for digit, count := range next {
			next[digit] = start
			start += count
		}
		for _, element := range list {
			digit := byte(element.key >> shift)
			spare[next[digit]] = element
			next[digit]++
		}
		list, spare = spare, list
	}
	return list
}
