package isa

// The probe is written here because emitted programs carry this package, and may
// import only the standard library.

func cpuid(leaf uint32) (eax, ebx, ecx uint32)

// savedState has a bit for each kind of register that the system saves.
func savedState() uint32

var x86Sets = probe()

func probe() []Set {
	const (
		fma, osxsave, avx              = 1 << 12, 1 << 27, 1 << 28             // leaf 1
		avx2, avx512                   = 1 << 5, 1<<16 | 1<<17 | 1<<30 | 1<<31 // leaf 7: F, DQ, BW and VL
		narrowRegisters, wideRegisters = 0x06, 0xe0
	)
	has := func(word, bits uint32) bool { return word&bits == bits }
	leaves, _, _ := cpuid(0)
	_, _, basic := cpuid(1)
	_, extended, _ := cpuid(7)
	switch {
	case leaves < 7 || !has(basic, fma|osxsave|avx) || !has(extended, avx2) || !has(savedState(), narrowRegisters):
		return nil
	case has(extended, avx512) && has(savedState(), wideRegisters):
		return []Set{AVX2, AVX512}
	}
	return []Set{AVX2}
}
