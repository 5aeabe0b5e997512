package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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
