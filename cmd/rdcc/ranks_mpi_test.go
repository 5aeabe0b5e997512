//go:build mpi && linux

package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The test binary is rdcc when mpirun starts it. Each rank leaves its process
// number in the working folder, so that a test can kill it.
func init() {
	if rank := os.Getenv("OMPI_COMM_WORLD_RANK"); rank != "" && os.Getenv("RDCC_TEST_RANK") != "" {
		_ = os.WriteFile("pid"+rank, fmt.Append(nil, os.Getpid()), 0o600)
		os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
	}
}

// localMPI confines Open MPI to shared memory, and its launcher to loopback.
var localMPI = []string{
	"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_MCA_osc=sm", "OMPI_MCA_btl_vader_single_copy_mechanism=none",
	"OMPI_MCA_plm=isolated", "OMPI_MCA_oob_tcp_if_include=lo", "PMIX_MCA_ptl_base_if_include=lo",
	"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_rmaps_base_oversubscribe=1", "OMPI_MCA_mpi_yield_when_idle=1",
}

// mpirun takes a command line in which rdcc stands for this binary.
func mpirun(t *testing.T, line string) (*exec.Cmd, *strings.Builder) {
	t.Helper()
	if _, err := exec.LookPath("mpirun"); err != nil {
		t.Skip("mpirun is not installed")
	}
	self, err := os.Executable()
	require.NoError(t, err)
	args := strings.Fields(line)
	for i := range args {
		if args[i] == "rdcc" {
			args[i] = self
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(func() {
		assert.NotErrorIs(t, ctx.Err(), context.DeadlineExceeded, "the job hung")
		cancel()
	})
	command, stderr := exec.CommandContext(ctx, "mpirun", args...), &strings.Builder{}
	command.Env, command.Stderr = append(append(os.Environ(), localMPI...), "RDCC_TEST_RANK=1"), stderr
	command.Cancel, command.WaitDelay = func() error { return command.Process.Signal(syscall.SIGTERM) }, 10*time.Second
	return command, stderr
}

func summaryOf(t *testing.T, line string, stdin io.Reader) (last map[string]any) {
	t.Helper()
	command, stderr := mpirun(t, line+" --json")
	command.Stdin = stdin
	stdout, err := command.Output()
	require.NoError(t, err, stderr)
	require.Equal(t, 1, strings.Count(string(stdout), "weights_sha256"))
	require.Equal(t, 1, strings.Count(stderr.String(), "to train on"))
	for line := range strings.Lines(string(stdout)) {
		require.NoError(t, json.Unmarshal([]byte(line), &last), line)
	}
	return last
}

func assertAlike(t *testing.T, want, got map[string]any) {
	t.Helper()
	assert.Equal(t, want["steps"], got["steps"])
	assert.InEpsilon(t, want["train_loss"], got["train_loss"], 0.01)
	assert.InEpsilon(t, want["test_loss"], got["test_loss"], 0.01)
}

func TestMPIRanksTrainAsOneProcessDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{"train cnn --epochs 5", "train --epochs 5 --batch 33 --class-weights 0=9,1=0"} {
		alone, shared := lastJSON(t, line), summaryOf(t, "-n 2 rdcc "+line, nil)
		assertAlike(t, alone, shared)
		assert.EqualValues(t, 1, alone["ranks"])
		assert.EqualValues(t, 2, shared["ranks"])
	}
	runs, err := os.ReadDir("runs")
	require.NoError(t, err)
	assert.Len(t, runs, 4)
}

func TestMPIRanksShareStandardInput(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTable(t, "rows.csv", "x,y", 100, func(i int) string { return fmt.Sprintf("%d,%d.5", i, i*i) })
	rows, err := os.ReadFile("rows.csv")
	require.NoError(t, err)
	assertAlike(t, lastJSON(t, "train --epochs 3 --data rows.csv"), summaryOf(t, "-n 2 rdcc train --epochs 3 --data -", strings.NewReader(string(rows))))
}

func processOf(t *testing.T, rank int) int {
	text, err := os.ReadFile(fmt.Sprint("pid", rank))
	require.NoError(t, err)
	pid, err := strconv.Atoi(string(text))
	require.NoError(t, err)
	return pid
}

func TestMPIJobEndsWithAnyRankAndResumes(t *testing.T) {
	const line = "train linear --epochs 1000 --batch 128"
	t.Chdir(t.TempDir())
	want := lastJSON(t, line)
	for out, c := range map[string]struct {
		victim int // a rank
		signal syscall.Signal
		flags  string
		ranks  int // that resume
	}{
		"killed-0":   {0, syscall.SIGKILL, "--checkpoint-every 1ms", 1},
		"killed-1":   {1, syscall.SIGKILL, "--checkpoint-every 1ms", 3},
		"terminated": {1, syscall.SIGTERM, "--checkpoint-every 1h", 1},
	} {
		command, stderr := mpirun(t, fmt.Sprintf("-n 2 rdcc %s --json --out %s %s", line, out, c.flags))
		stdout, err := command.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, command.Start())
		for epochs, lines := 0, bufio.NewScanner(stdout); lines.Scan(); {
			if epochs++; epochs == 10 {
				require.NoError(t, syscall.Kill(processOf(t, c.victim), c.signal))
			}
		}
		require.Error(t, command.Wait(), out)
		require.FileExists(t, filepath.Join(out, "model.safetensors"), stderr)

		command, stderr = mpirun(t, fmt.Sprintf("-n %d rdcc train --out %s --resume --json", c.ranks, out))
		resumed, err := command.Output()
		require.NoError(t, err, stderr)
		lines := strings.Split(strings.TrimSpace(string(resumed)), "\n")
		assert.Less(t, len(lines), 1000, "%s started again from nothing", out)
		var got map[string]any
		require.NoError(t, json.Unmarshal([]byte(lines[len(lines)-1]), &got))
		assertAlike(t, want, got)
		assert.EqualValues(t, c.ranks, got["ranks"])
	}
}

func TestMPIErrorsAreToldOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, message := range map[string]string{
		"-n 2 rdcc train --nonsense":                        "rdcc: unknown flag",
		"-n 1 rdcc train : -n 1 rdcc train --lr 0.5":        `rdcc: rank 1: it has --lr "0.5"`,
		"-n 1 rdcc train : -n 1 rdcc train --data gone.csv": "rdcc: rank 1: ",
		"-n 1 rdcc train : -n 1 rdcc train linear":          "rdcc: rank 1: the network's hash",
	} {
		command, stderr := mpirun(t, line)
		require.Error(t, command.Run(), line)
		assert.Contains(t, stderr.String(), message)
		assert.Equal(t, 1, strings.Count(stderr.String(), "rdcc: "), stderr)
	}
}
