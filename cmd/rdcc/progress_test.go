package main

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/rdcc/rdcc/models/train"
)

// meterOutput plays a run on a made-up clock.
func meterOutput(width, epochs, stepsEach int, pace time.Duration) string {
	var text strings.Builder
	now := time.Unix(1, 0)
	m := progressMeter{out: &console{stderr: &text}, now: func() time.Time { return now }, width: func() int { return width }}
	for step := 1; step <= epochs*stepsEach; step++ {
		now = now.Add(pace)
		m.show(train.Progress{Step: step, Steps: epochs * stepsEach, Epoch: 1 + (step-1)/stepsEach, Epochs: epochs, EpochEnded: step%stepsEach == 0})
	}
	return text.String()
}

func TestALogGetsFewPlainLines(t *testing.T) {
	quick := meterOutput(0, 1000, 2, time.Millisecond)
	assert.Equal(t, 11, strings.Count(quick, "\n"))
	assert.NotContains(t, quick, "\r")
	assert.Equal(t, "step 11/15  train loss 0.0000  4s left\nepoch 1/1  train loss 0.0000\n", meterOutput(0, 1, 15, time.Second))
}

func TestATerminalGetsABarThatFits(t *testing.T) {
	assert.Contains(t, meterOutput(80, 1, 200, time.Second), "\r[==========          ]  50%  1m40s left  epoch 1/1")
	for _, width := range []int{1, 30, 70} {
		for line := range strings.SplitSeq(meterOutput(width, 1, 200, time.Second), "\r") {
			if !strings.HasSuffix(line, "\n") {
				assert.Less(t, len(line), width)
			}
		}
	}
}
