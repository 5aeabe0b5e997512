package vector

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// machine runs allocated integer code on one lane.
type machine struct {
	registers [32]int64
	slots     map[int]int64
	tested    bool
	stored    []int64
}

func (m *machine) run(code []Instruction) {
	var loops []int
	for i := 0; i < len(code); i++ {
		in := code[i]
		out, a, b := &m.registers[in.Result], m.registers[in.Args[0]], m.registers[in.Args[1]]
		switch in.Op {
		case Constant:
			*out = int64(binary.LittleEndian.Uint64([]byte(in.Data)))
		case AddInt:
			*out = a + b
		case LessInt:
			*out = map[bool]int64{true: -1}[a < b]
		case Move:
			*out = a
		case Spill:
			m.slots[in.N] = a
		case Reload:
			*out = m.slots[in.N]
		case StoreFirst:
			m.stored = append(m.stored, a)
		case Test:
			m.tested = a != 0
		case BeginIf:
			for depth := 1; !m.tested && depth > 0; {
				i++
				depth += map[Op]int{BeginIf: 1, EndIf: -1}[code[i].Op]
			}
		case BeginWhile:
			loops = append(loops, i)
		case EndWhile:
			if m.tested {
				i = loops[len(loops)-1]
			} else {
				loops = loops[:len(loops)-1]
			}
		}
	}
}

// randomCode records sums, stores, branches and loops, of values from every enclosing region.
func randomCode(r *rand.Rand, p *Program, values []Value, depth int) {
	pick := func() Value { return values[r.IntN(len(values))] }
	for range 12 {
		switch kind := r.IntN(8); {
		case kind == 0:
			p.StoreFirst(0, I64, pick())
		case kind == 1 && depth > 0:
			v := NewVariable(pick())
			pick().Less(pick()).IfAny(func() {
				randomCode(r, p, values[:len(values):len(values)], depth-1)
				v.Set(pick())
			})
			values = append(values, v.Get())
		case kind == 2 && depth > 0:
			turns, total := NewVariable(p.Constant(Int, 0)), NewVariable(pick())
			p.WhileAny(func() Value {
				total.Set(total.Get().Add(pick()))
				randomCode(r, p, append(values[:len(values):len(values)], total.Get()), depth-1)
				turns.Set(turns.Get().Add(1))
				return turns.Get().Less(3)
			})
			values = append(values, total.Get())
		default:
			values = append(values, pick().Add(pick()).Add(r.IntN(100)-50))
		}
	}
	p.StoreFirst(0, I64, pick().Add(pick()))
}

func TestResultsDoNotDependOnTheNumberOfRegisters(t *testing.T) {
	spills := 0
	for seed := range uint64(80) {
		var results [][]int64
		for _, registers := range []int{32, 9, 6} {
			target := &Target{Bytes: 8, Lacks: func(Op, int) bool { return false }}
			for r := range registers {
				target.Vectors = append(target.Vectors, r)
			}
			p := NewProgram(target, 8)
			randomCode(rand.New(rand.NewPCG(seed, 1)), p, []Value{p.Constant(Int, 1)}, 3)
			code, m := p.Allocate(), &machine{slots: map[int]int64{}}
			m.run(code.Instructions)
			results = append(results, m.stored)
			spills += code.Slots
		}
		require.Equal(t, results[0], results[1], "seed %d", seed)
		require.Equal(t, results[0], results[2], "seed %d", seed)
	}
	require.Greater(t, spills, 300)
}
