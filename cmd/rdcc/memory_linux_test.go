package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/call"
	"github.com/rdcc/rdcc/models/data/npy"
)

func TestTooLargeARequestGetsOneLine(t *testing.T) {
	if os.Getenv("RDCC_TEST_EXEC") != "" {
		t.Skip("an emulator does not pass on resource limits")
	}
	writeResumeFiles(t)
	require.NoError(t, os.WriteFile("huge.rdc", []byte("input = f32[8]\nmodel = dense(20000000) ; relu"), 0o600))
	require.NoError(t, os.WriteFile("long.txt", []byte(strings.Repeat("so foul and fair a day ", 9000)), 0o600))
	for line, advice := range map[string]string{
		"show huge.rdc -o a.svg":                                    "layers smaller",
		"check huge.rdc":                                            "layers smaller",
		"train gpt --data long.txt --context 1024":                  "lower --batch or --context",
		"compile mlp --emit program --entry step --batch 100000000": "lower --batch",
	} {
		process := child(t, "ulimit -d 1000000;", line)
		output, _ := process.CombinedOutput()
		assert.Equal(t, 1, process.ProcessState.ExitCode(), line)
		_, message, _ := strings.Cut(string(output), "rdcc: ")
		assert.Regexp(t, `^not enough memory for .* is needed, but .* allows 977 MiB.*`+advice+`.*\n$`, message, line)
	}
}

func TestArraysThatDoNotFitAreRefusedBeforeTheyAreRead(t *testing.T) {
	if os.Getenv("RDCC_TEST_EXEC") != "" {
		t.Skip("an emulator does not pass on resource limits")
	}
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("small.rdc", []byte("input = f32[1000]\nmodel = dense(1)"), 0o600))
	// Each of these bytes becomes a float64.
	pixels := &npy.Array{Type: npy.Type{Kind: npy.Uint, Size: 1}, Shape: []int{60_000, 1000}, Data: make([]byte, 60e6)}
	require.NoError(t, call.Arrays{"x": pixels}.WriteFile("x.npz"))
	output, _ := child(t, "ulimit -d 500000;", "run small.rdc --inputs x.npz --out y.npz").CombinedOutput()
	assert.Regexp(t, `^rdcc: not enough memory for the array's values: 458 MiB is needed.*\n$`, string(output))
}

func TestTooLargeATensorGetsOneLine(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("long.txt", []byte(strings.Repeat("so foul and fair a day ", 20000)), 0o600))
	var printed strings.Builder
	assert.Equal(t, 1, run(strings.Fields("train gpt --data long.txt --context 4096"), io.Discard, &printed))
	assert.Regexp(t, `\nrdcc: .* is too large: .*; lower --batch or --context, use a smaller model\n$`, printed.String())
}

func TestAFaultInTheCollectorsQueueIsALackOfMemory(t *testing.T) {
	const fault = "SIGSEGV: segmentation violation\n\ngoroutine 0 [idle]:\n"
	assert.Regexp(t, outOfMemory, fault+"runtime.(*spanQueue).tryDrain(0x1)\n")
	assert.NotRegexp(t, outOfMemory, fault+"main.run(0x1)\n")
}

// TestExhaustingProcess runs out of memory in allocations that nothing checks.
func TestExhaustingProcess(t *testing.T) {
	if os.Getenv("RDCC_TEST_EXHAUST") == "" {
		t.Skip("only another test runs this")
	}
	if code, done := supervise(); done {
		os.Exit(code)
	}
	fmt.Fprintln(os.Stderr, "working")
	held := make([][]byte, 1000)
	for i := range held {
		held[i] = make([]byte, 4<<20)
	}
	runtime.KeepAlive(held)
}

func TestRunningOutUnderALimitGetsOneLine(t *testing.T) {
	if os.Getenv("RDCC_TEST_EXEC") != "" {
		t.Skip("an emulator does not pass on resource limits")
	}
	process := exec.Command("sh", "-c", `ulimit -d 500000; exec "$0" -test.run=TestExhaustingProcess`, os.Args[0])
	process.Env = append(os.Environ(), "RDCC_TEST_EXHAUST=1")
	output, _ := process.CombinedOutput()
	assert.Equal(t, 1, process.ProcessState.ExitCode())
	assert.Regexp(t, `^working\nrdcc: not enough memory: more is needed than the 488 MiB .*\n$`, string(output))
}
