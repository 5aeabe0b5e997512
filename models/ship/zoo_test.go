package ship

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
)

func untrained(t *testing.T, name string) *train.Run {
	program, err := zoo.Find(name)
	require.NoError(t, err)
	run, err := train.Untrained(program, models.Options{})
	require.NoError(t, err)
	return run
}

// lines writes tensors side by side, as CSV.
func lines(t *testing.T, tensors ...*tensor.Dense) string {
	rows := make([]string, tensors[0].Shape()[0])
	for _, x := range tensors {
		a, err := rdc.ArrayOf(x)
		require.NoError(t, err)
		for _, n := range a.Ints {
			a.Floats = append(a.Floats, float64(n))
		}
		for i, value := range a.Floats {
			rows[i/(len(a.Floats)/len(rows))] += fmt.Sprint(",", value)
		}
	}
	return strings.ReplaceAll(strings.Join(rows, "\n"), "\n,", "\n")[1:] + "\n"
}

func outputsOf(t *testing.T, run *train.Run, x *tensor.Dense) []float64 {
	y, err := run.Model.Predict(x)
	require.NoError(t, err)
	a, err := rdc.ArrayOf(y)
	require.NoError(t, err)
	return a.Floats
}

// matchRuntime compares predictions, the losses of ten steps, and predictions after those.
func matchRuntime(t *testing.T, fresh func() *train.Run, usual bool) {
	const batch, steps = 4, 10
	run, lessons := fresh(), ""
	rows, loss, err := run.Rehearsal(3, steps)
	require.NoError(t, err)
	before := outputsOf(t, run, rows.X)
	// Adam would turn the rounding errors of a gradient near zero into whole steps.
	optimizer := models.Adam{Epsilon: 1e-4}
	trainer, err := models.NewTrainer(run.Model, loss, optimizer)
	require.NoError(t, err)
	losses := make([]float64, steps)
	for i := range losses {
		set, _, err := run.Rehearsal(batch, uint64(i))
		require.NoError(t, err)
		losses[i], err = trainer.Step(set.X, set.Y)
		require.NoError(t, err)
		lessons += lines(t, slices.Compact([]*tensor.Dense{set.X, set.Y})...)
	}
	after := outputsOf(t, run, rows.X)

	inBothLanguages(t, fresh(), Options{Entry: Step, Batch: batch, Optimizer: optimizer}, usual, func(t *testing.T, program string) {
		stdout, _ := succeed(t, "", lines(t, rows.X), program)
		requireNumbers(t, before, slices.Concat(rowsOf(t, stdout)...), 1e-5)
		stdout, stderr := succeed(t, "", lines(t, rows.X), program, "-train", fileOf(t, "lessons", lessons))
		requireNumbers(t, losses, lossesIn(stderr), 1e-4)
		requireNumbers(t, after, slices.Concat(rowsOf(t, stdout)...), 1e-3)
	})
}

func TestTheZooMatchesTheRuntime(t *testing.T) {
	names := []string{"cnn"}
	if *everything {
		names = zoo.Names()
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) { matchRuntime(t, func() *train.Run { return untrained(t, name) }, false) })
	}
}

func TestAnImportedModelMatchesTheRuntime(t *testing.T) {
	matchRuntime(t, func() *train.Run {
		imported, err := onnx.Load("../onnx/testdata/cnn-script-fixed.onnx")
		require.NoError(t, err)
		run, err := train.Import("cnn", imported, nil, models.Options{})
		require.NoError(t, err)
		return run
	}, false)
}

// The rows are 64 + 8 + 1, so that every program has a turn.
const libraryUser = `package main

import (
	"fmt"

	"generated/user/net"
)

func main() {
	m, x := net.New(), make([]float32, 73*net.PredictXSize)
	for i := range x {
		x[i] = float32(i%%11) / 11
	}
	y, err := m.Predict(x)
	if _, short := m.Predict(x[1:]); err != nil || short == nil {
		panic(err)
	}
	if _, err := m.Grad(x[:net.GradXSize], []int32{1, 10}); err == nil {
		panic("there is no class 10")
	}
	if _, err := m.Grad(x[:net.GradXSize], []int32{1, 2}); err != nil {
		panic(err)
	}
	fmt.Println(y)
	fmt.Println(m.Variables()[%q])
}
`

func TestAPackagePredictsForManyRowsAndGivesGradients(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs the Go compiler")
	}
	run, dir, o := untrained(t, "mlp"), t.TempDir(), Options{Entry: Grad, Batch: 2}
	variables := run.Model.Variables()
	bias := variables[len(variables)-1].Name
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module generated/user\n\ngo 1.26\n"), 0o666))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "main.go"), fmt.Appendf(nil, libraryUser, "grad."+bias), 0o666))
	require.NoError(t, Go(run, filepath.Join(dir, "net"), o))
	stdout, _ := succeed(t, dir, "", "go", "run", ".")
	printed := strings.Split(strings.NewReplacer("[", "", "]", "").Replace(stdout), "\n")

	x := make([]float32, 73*784)
	for i := range x {
		x[i] = float32(i%11) / 11
	}
	logits := outputsOf(t, run, tensor.New(tensor.WithShape(73, 28, 28), tensor.WithBacking(x)))
	requireNumbers(t, logits, strings.Fields(printed[0]), 1e-5)
	gradient := make([]float64, 10) // the mean of the probabilities, less that of the labels
	gradient[1], gradient[2] = -0.5, -0.5
	for i, logit := range logits[:20] {
		gradient[i%10] += math.Exp(logit-floats.LogSumExp(logits[i/10*10:][:10])) / 2
	}
	requireNumbers(t, gradient, strings.Fields(printed[1]), 1e-5)
}

func TestGoBuildsForOtherPlatforms(t *testing.T) {
	if !*everything {
		t.Skip("it needs -everything")
	}
	dir := t.TempDir()
	require.NoError(t, Go(untrained(t, "cnn"), dir, Options{Entry: Step, Main: true}))
	for _, platform := range []string{"linux/arm64", "darwin/arm64", "windows/amd64", "js/wasm", "wasip1/wasm"} {
		system, architecture, _ := strings.Cut(platform, "/")
		t.Setenv("GOOS", system)
		t.Setenv("GOARCH", architecture)
		succeed(t, dir, "", "go", "build", "-o", os.DevNull)
	}
}

func TestAProgramThatPredictsIsSmall(t *testing.T) {
	inBothLanguages(t, untrained(t, "mlp"), Options{}, true, func(t *testing.T, program string) {
		info, err := os.Stat(program)
		require.NoError(t, err)
		t.Log(info.Size(), "bytes")
		assert.Less(t, info.Size(), int64(5e6))
	})
}
