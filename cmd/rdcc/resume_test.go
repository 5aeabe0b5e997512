//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const childCommand = "RDCC_TEST_COMMAND"

// TestChildProcess is rdcc, for the tests that need a process of its own.
func TestChildProcess(t *testing.T) {
	line := os.Getenv(childCommand)
	if line == "" {
		t.Skip("only other tests run this")
	}
	os.Exit(run(strings.Fields(line), os.Stdout, os.Stderr))
}

// child prepares a process, after a shell has run a preamble. Under
// `go test -exec EMULATOR`, RDCC_TEST_EXEC should name the emulator too.
func child(t *testing.T, preamble, line string) *exec.Cmd {
	self, err := os.Executable()
	require.NoError(t, err)
	if os.Getenv("RDCC_TEST_EXEC") == "" && errors.Is(exec.Command(self, "-test.list=^$").Run(), syscall.ENOEXEC) {
		t.Skip("this machine cannot start the test binary: name its emulator in RDCC_TEST_EXEC")
	}
	process := exec.CommandContext(t.Context(), "sh", "-c", preamble+` exec $RDCC_TEST_EXEC "$0" -test.run=TestChildProcess`, self)
	process.Env = append(os.Environ(), childCommand+"="+line)
	return process
}

// signalAfter waits for so many lines of JSON and then a while, signals, and returns the exit code.
func signalAfter(t *testing.T, line string, lines int, pause time.Duration, signal os.Signal) int {
	process := child(t, "", line+" --json")
	stdout, err := process.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, process.Start())
	for scanner := bufio.NewScanner(stdout); lines > 0 && scanner.Scan(); {
		lines--
	}
	time.Sleep(pause)
	_ = process.Process.Signal(signal)
	_, _ = io.Copy(io.Discard, stdout)
	_ = process.Wait()
	return process.ProcessState.ExitCode()
}

func writeResumeFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	random := rand.New(rand.NewPCG(1, 1))
	writeTable(t, "noise.csv", "a,b,kind", 60, func(int) string {
		return fmt.Sprintf("%.3f,%.3f,%c", random.Float64(), random.Float64(), 'p'+random.IntN(3))
	})
	for name, content := range map[string]string{
		"net.rdc":  "model = dense(16) ; batch_norm ; relu ; dropout(0.2) ; dense(outputs)",
		"text.rdc": "model = embedding(outputs, 8) ; dropout(0.1) ; dense(outputs)",
		"poem.txt": strings.Repeat("the rain it raineth every day\n", 8),
	} {
		require.NoError(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

func TestKillsChangeNothing(t *testing.T) {
	writeResumeFiles(t)
	random := rand.New(rand.NewPCG(2, 2))
	for dir, line := range map[string]string{
		"table": "train net.rdc --data noise.csv --batch 10 --epochs 25 --schedule cosine --seed 3",
		"early": "train net.rdc --data noise.csv --batch 10 --patience 20 --lr 0.02",
		"text":  "train text.rdc --data poem.txt --context 8 --batch 5 --steps 123 --optimizer momentum",
	} {
		want, kills := lastJSON(t, line+" --threads 1"), 0
		resume := fmt.Sprintf(" --out %s --resume --threads 1 --checkpoint-every 1ns", dir)
		// The first kill comes before the process has done anything.
		for _, epochs := range []int{0, 1, 2, 1, 3} {
			pause := time.Duration(random.IntN(3000)) * time.Microsecond
			code := signalAfter(t, line+resume, epochs, pause, syscall.SIGKILL)
			require.LessOrEqual(t, code, 0, dir)
			kills -= code
		}
		require.Greater(t, kills, 1, dir)
		for _, again := range []string{"train", line} {
			got := lastJSON(t, again+" --resume --out "+dir)
			for _, key := range []string{"weights_sha256", "steps", "train_loss", "test_loss"} {
				assert.Equal(t, want[key], got[key], "%s: %s", dir, key)
			}
		}
		assert.NoFileExists(t, filepath.Join(dir, ".model.safetensors.tmp"))
	}
}

func TestASignalSavesTheRun(t *testing.T) {
	writeResumeFiles(t)
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		dir := signal.String()
		assert.Equal(t, 1, signalAfter(t, "train net.rdc --data noise.csv --epochs 100000000 --checkpoint-every 1h --out "+dir, 2, 0, signal))
		assert.FileExists(t, filepath.Join(dir, "report.html"))
		assert.Len(t, predictions(t, "predict --data noise.csv "+dir), 60)
	}
}

func TestAFullDiskLosesNothing(t *testing.T) {
	writeResumeFiles(t)
	const line = "train net.rdc --data noise.csv "
	lastJSON(t, line+"--steps 3 --out run")
	output, err := child(t, "ulimit -f 2;", "train --out run --resume --steps 9").CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(output), "cannot save the run in run: file too large; run keeps the checkpoint of step 3")
	assert.Equal(t, lastJSON(t, line+"--steps 9")["weights_sha256"], lastJSON(t, "train --out run --resume --steps 9")["weights_sha256"])
}

func TestResumeRefusesChangesByName(t *testing.T) {
	writeResumeFiles(t)
	lastJSON(t, "train net.rdc --data noise.csv --steps 3 --lr 0.01 --out run")
	lastJSON(t, "train --out run --resume --lr 1e-2 --batch 64 --threads 1")
	refused := func(flags, message string) {
		code, _, stderr := rdcc("train --out run --resume " + flags)
		assert.NotZero(t, code, flags)
		assert.Contains(t, stderr, message)
	}
	refused("--lr 0.5", "with --lr 0.5: the run began with --lr 0.01")
	refused("--seed 2", "with --seed 2: the run began without it")
	refused("--steps 2", "--steps or --epochs can lengthen")
	refused("mlp", "with the model mlp")
	require.NoError(t, os.WriteFile("net.rdc", []byte("model = dense(outputs)"), 0o600))
	refused("net.rdc", "net.rdc has changed")
	writeTable(t, "noise.csv", "a,b,kind", 60, func(i int) string { return fmt.Sprintf("%d.5,1,%c", i%7, 'p'+i%3) })
	refused("", "the data has changed")
}

func TestAClosedPipeSavesTheRun(t *testing.T) {
	writeResumeFiles(t)
	process := child(t, "", "train net.rdc --data noise.csv --epochs 100000000 --checkpoint-every 1h --out run --json")
	stdout, err := process.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, process.Start())
	require.True(t, bufio.NewScanner(stdout).Scan())
	require.NoError(t, stdout.Close())
	_ = process.Wait()
	assert.Equal(t, 1, process.ProcessState.ExitCode())

	for _, line := range []string{"eval run --data noise.csv", "predict run --data noise.csv", "compile run --emit program", "show run -o a.svg"} {
		code, _, stderr := rdcc(line)
		assert.Zero(t, code, stderr)
		assert.Regexp(t, `warning: run is an unfinished run: training stopped after step [1-9]\d* of 100000000`, stderr, line)
	}
	lastJSON(t, "train net.rdc --data noise.csv --patience 1 --out finished")
	_, _, stderr := rdcc("eval finished --data noise.csv")
	assert.NotContains(t, stderr, "unfinished")
}
