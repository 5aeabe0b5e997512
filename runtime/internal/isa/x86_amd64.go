package isa

// The probe is written here because emitted programs carry this package, and may
// import only the standard library.

func cpuid(leaf uint32) (eax, ebx, ecx uint32)

// savedState has a bit for each kind of register that the system saves.
func savedState() uint32

var x86Sets = probe().sets()

// features holds the words in which an x86 CPU and its system describe themselves.
type features struct{ basic, extended, saved uint32 }

func probe() (f features) {
	const osxsave = 1 << 27
	if leaves, _, _ := cpuid(0); leaves < 7 {
		return f
	}
	_, _, f.basic = cpuid(1)
	_, f.extended, _ = cpuid(7)
	if f.basic&osxsave != 0 {
		f.saved = savedState()
	}
	return f
}

func (f features) sets() []Set {
	const (
		fma, avx                       = 1 << 12, 1 << 28                      // leaf 1
		avx2, avx512                   = 1 << 5, 1<<16 | 1<<17 | 1<<30 | 1<<31 // leaf 7: F, DQ, BW and VL
		narrowRegisters, wideRegisters = 0x06, 0xe0
	)
	has := func(word, bits uint32) bool { return word&bits == bits }
	switch {
	case !has(f.basic, fma|avx) || !has(f.extended, avx2) || !has(f.saved, narrowRegisters):
		return nil
	case has(f.extended, avx512) && has(f.saved, wideRegisters):
		return []Set{AVX2, AVX512}
	}
	return []Set{AVX2}
}
