package interp

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

// tryToBuild runs a source under small limits. Any failure must have a position.
func tryToBuild(t require.TestingT, text string) {
	source, err := syntax.Decode("f", []byte(text))
	if err != nil {
		return
	}
	m, err := Load(source)
	if err != nil {
		require.Regexp(t, `^f:\d+:\d+: `, err.Error())
		return
	}
	m.maxSteps, m.maxWeights = 50_000, 1<<16
	m.Parameters(3)
	for _, input := range []rdc.Type{rdc.F32.Of(4), rdc.F32.Of(2, 4), rdc.I32.Of(3)} {
		_, _ = models.New(models.MultiFunc(func(s *models.Scope, in ...tensor) []tensor {
			out, err := m.Model(s, 3, in)
			if err == nil && m.HasLoss() {
				_, err = m.Loss(out[0], in[0])
			}
			if err != nil {
				require.True(t, strings.HasPrefix(err.Error(), "f:"), err)
				return []tensor{s.Fail(err)}
			}
			require.NoError(t, s.Builder().Err())
			return out
		}), input, models.Options{})
	}
}

func FuzzSource(f *testing.F) {
	paths, err := filepath.Glob("../../../zoo/*.rdc")
	require.NoError(f, err)
	require.NotEmpty(f, paths)
	for _, path := range paths {
		source, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(strings.ReplaceAll(string(source), "128", "8"))
	}
	f.Add("block f(x: float[..., n], k=2) {\nparam w: float[n]\nfor i in range(k) { a, x = grad(x * w, sin) }\nreturn x[:, ::-1] }\nmodel = copy ; f & id ; add")
	f.Fuzz(func(t *testing.T, source string) { tryToBuild(t, source) })
}

// FuzzCalls reaches what random bytes seldom do: every built-in, on awkward arguments.
func FuzzCalls(f *testing.F) {
	for seed := range uint64(20) {
		f.Add(seed)
	}
	names := sortedKeys(builtIns)
	f.Fuzz(func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 0))
		for _, name := range names {
			source := "block model(x) { return " + randomCall(random, names, name, 2) + " }"
			require.NotPanics(t, func() { tryToBuild(t, source) }, source)
		}
	})
}

func randomCall(random *rand.Rand, names []string, name string, depth int) string {
	tensors := []string{"x", "x", "x", "x[:, :0]", "x[:0]", "sum(x)", "x[0]", "x > 0", "cast(x, int)", "unsqueeze(x, 1)", "[x, x]", "constant(1, i64)"}
	others := []string{
		"0", "1", "1", "2", "2", "3", "-1", "-2", "2147483647", "-2147483647", "40000", "0.5", "inf", "inf - inf", "[]", "[1, 2]", "[2, 2147483647]",
		"true", "none", `"a"`, `"...i,...i"`, "f32", "bool", "f32[2, 0]", "i32[3]", "orthogonal", "relu", "copy", "discard", "(dense(4) ; batch_norm)",
	}
	var args []string
	for i, p := range builtIns[name].parameters {
		arg := others[random.IntN(len(others))]
		switch roll := random.IntN(10); {
		case p.optional && roll < 6:
			continue
		case depth > 0 && random.IntN(10) == 0:
			arg = randomCall(random, names, names[random.IntN(len(names))], depth-1)
		case i == 0 && roll < 9 || random.IntN(4) == 0:
			arg = tensors[random.IntN(len(tensors))]
		}
		if p.optional {
			arg = p.name + "=" + arg
		}
		args = append(args, arg)
	}
	return fmt.Sprintf("%s(%s)", name, strings.Join(args, ", "))
}
