package kernel

var randomKernels = table{
	"random_i64": binary(func(dst, key, counter lane[int64], n int) {
		for i := range n {
			dst.set(i, int64(splitMix64(key.at(i), counter.at(i))))
		}
	}),
	"random_f32": uniform[float32](24),
	"random_f64": uniform[float64](53),
}

// uniform makes floats in [0, 1) of so many random bits.
func uniform[T float](bits int) Func {
	scale := 1 / T(int64(1)<<bits)
	return binary(func(dst lane[T], key, counter lane[int64], n int) {
		for i := range n {
			dst.set(i, T(int64(splitMix64(key.at(i), counter.at(i))>>(64-bits)))*scale)
		}
	})
}

func splitMix64(key, counter int64) uint64 {
	z := uint64(key) + (uint64(counter)+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
