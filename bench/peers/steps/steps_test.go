//go:build linux

package main

import (
	"errors"
	"math"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
)

func TestTheRatioIsPairedAndOfTheFastestPeer(t *testing.T) {
	var table strings.Builder
	printTimes(&table, []race{{workload: "tiny", entrants: []*entrant{
		{peer: rdcc, times: []float64{1, 2, 4}},
		{peer: peers[0], times: []float64{9, 18, 36}},
		{peer: peers[0], times: []float64{3, 4, 12}},
		{peer: peers[1], times: []float64{5, 10, 20}},
		{peer: peers[2], times: []float64{0.1}, err: errors.New("gone")},
	}}})
	assert.Contains(t, table.String(), "| tiny | 2.00 | 4.00 | 10.0 | cannot run | **3.00** (2.00 to 3.00) | 3 |")
}

func TestAnotherModelOrOneThatDoesNotLearnIsRefused(t *testing.T) {
	own := serve.Hello{Parameters: 7}
	assert.NoError(t, check(serve.Hello{Parameters: 7, Losses: []float64{2, 1}}, own))
	assert.ErrorContains(t, check(serve.Hello{Parameters: 8, Losses: []float64{2, 1}}, own), "8 parameters")
	for _, losses := range [][]float64{nil, {2, 2}, {2, math.NaN()}} {
		assert.ErrorContains(t, check(serve.Hello{Parameters: 7, Losses: losses}, own), "does not fall")
	}
}

func TestBusyThreadsGetCoresOfTheirOwn(t *testing.T) {
	assert.Equal(t, map[int]int{3: 0, 1: 1, 2: 1}, spread(map[int]int64{1: 80, 2: 5, 3: 90, 4: 0}, 2))
}

func TestAServerIsStoppedBetweenBursts(t *testing.T) {
	s, err := start(exec.Command("sh", "-c", `echo {}; while read s; do echo "{\"step_ms\": $s}"; done`), time.Minute)
	require.NoError(t, err)
	defer s.close()
	burst, err := s.burst(2 * time.Second)
	require.NoError(t, err)
	assert.Equal(t, 2.0, burst.StepMS)
	status := "/proc/" + strconv.Itoa(s.command.Process.Pid) + "/status"
	assert.Eventually(t, func() bool { return field(status, "State") == "T (stopped)" }, time.Minute, time.Millisecond)
}

func TestAServerThatFailsGivesItsReason(t *testing.T) {
	_, err := start(exec.Command("sh", "-c", "echo trace >&2; echo no erf >&2; exit 1"), time.Minute)
	assert.EqualError(t, err, "no erf")
	_, err = start(exec.Command("cat"), time.Millisecond)
	assert.EqualError(t, err, "no answer in 1ms")
}

func TestOtherGradientsAreRefused(t *testing.T) {
	results := func(last ...float64) serve.Hello { return serve.Hello{Results: [][]float64{{1}, last}} }
	own := results(100, 0)
	assert.NoError(t, check(results(100, 1e-9), own))
	assert.ErrorContains(t, check(results(100, 1e-7), own), "element 1 of its result 1")
	assert.ErrorContains(t, check(results(100, math.NaN()), own), "NaN")
	assert.ErrorContains(t, check(results(100), own), "other sizes")
}

func TestASuiteHasTheGeometricMeanOfItsRatios(t *testing.T) {
	withRatio := func(ratio float64) race {
		return race{entrants: []*entrant{{peer: rdcc, times: []float64{1}}, {peer: peers[0], times: []float64{ratio}}}}
	}
	var table strings.Builder
	printTimes(&table, []race{withRatio(0.5), withRatio(8)})
	assert.Contains(t, table.String(), "2 ratios is **2.00**")
}
