package ship

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
)

var speedFolder = flag.String("speed", "", "a `folder` in which to build generated Go, to time it against the runtime")

// stopwatch reads a task and a number of calls, and answers with their nanoseconds.
const stopwatch = `package main

import (
	"fmt"
	"math/rand/v2"
	"time"
)

func main() {
	m, x, y := New(), make([]float32, StepXSize), make([]int32, StepYSize)
	for i := range x {
		x[i], y[i%len(y)] = rand.Float32(), rand.Int32N(10)
	}
	tasks := []func() error{
		func() error { _, err := m.Predict(x[:PredictXSize]); return err },
		func() error { _, err := m.Predict(x); return err },
		func() error { _, err := m.Step(x, y); return err },
	}
	for task, calls := 0, 0; ; {
		if _, err := fmt.Scan(&task, &calls); err != nil {
			return
		}
		start := time.Now()
		for range calls {
			if err := tasks[task](); err != nil {
				panic(err)
			}
		}
		fmt.Println(int64(time.Since(start)))
	}
}
`

// TestSpeed only reports. The two sides take turns, so that both meet the same noise.
func TestSpeed(t *testing.T) {
	if *speedFolder == "" {
		t.Skip("it needs -speed FOLDER")
	}
	for _, name := range []string{"mlp", "cnn"} {
		run, dir := untrained(t, name), filepath.Join(*speedFolder, name)
		require.NoError(t, Go(run, dir, Options{Entry: Step, Name: "main"}))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "stopwatch.go"), []byte(stopwatch), 0o666))
		succeed(t, dir, "", "go", "build", "-o", "stopwatch.exe")
		generated := exec.Command(filepath.Join(dir, "stopwatch.exe"))
		ask, _ := generated.StdinPipe()
		answers, _ := generated.StdoutPipe()
		require.NoError(t, generated.Start())

		row, _, _ := run.Rehearsal(1, 0)
		batch, loss, _ := run.Rehearsal(64, 0)
		trainer, err := models.NewTrainer(run.Model, loss, models.Adam{})
		require.NoError(t, err)
		x, y, err := trainer.Prepare(batch.X, batch.Y)
		require.NoError(t, err)
		for task, call := range []func() error{
			func() error { _, err := run.Model.Predict(row.X); return err },
			func() error { _, err := run.Model.Predict(batch.X); return err },
			func() error { _, err := trainer.Step(x, y); return err },
		} {
			var inRuntime, inGenerated [21]time.Duration
			for round := range inRuntime {
				start, calls := time.Now(), 0
				for ; time.Since(start) < 30*time.Millisecond && err == nil; calls++ {
					err = call()
				}
				inRuntime[round] = time.Since(start) / time.Duration(calls)
				require.NoError(t, err)
				fmt.Fprintln(ask, task, calls)
				_, err = fmt.Fscanln(answers, &inGenerated[round])
				require.NoError(t, err)
				inGenerated[round] /= time.Duration(calls)
			}
			slices.Sort(inRuntime[:])
			slices.Sort(inGenerated[:])
			a, b := inRuntime[len(inRuntime)/2], inGenerated[len(inGenerated)/2]
			t.Logf("%s, %s: runtime %v, generated %v, ratio %.2f", name, []string{"1 row", "64 rows", "step"}[task], a, b, float64(b)/float64(a))
		}
		require.NoError(t, ask.Close())
		require.NoError(t, generated.Wait())
	}
}
