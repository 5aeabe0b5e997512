package eval

import "github.com/rdcc/rdcc/rdc"

// splitMix64 is output number counter of Steele, Lea and Flood's generator.
func splitMix64(key, counter int64) uint64 {
	z := uint64(key) + (uint64(counter)+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// random makes a float of as many top bits as its type holds exactly.
func random(keys, counters rdc.Array, t rdc.Type) rdc.Array {
	out := rdc.NewArray(t)
	for i, key := range keys.Ints {
		switch bits := splitMix64(key, counters.Ints[i]); t.DType {
		case rdc.F32:
			out.Floats[i] = float64(bits>>40) * 0x1p-24
		case rdc.F64:
			out.Floats[i] = float64(bits>>11) * 0x1p-53
		default:
			out.Ints[i] = int64(bits)
		}
	}
	return out
}
