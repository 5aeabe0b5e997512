package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func converse(t *testing.T, messages ...string) []response {
	var out strings.Builder
	require.NoError(t, serve(strings.NewReader(strings.Join(messages, "\n")), &out))
	var responses []response
	for line := range strings.Lines(out.String()) {
		var r response
		require.NoError(t, json.Unmarshal([]byte(line), &r))
		responses = append(responses, r)
	}
	require.Len(t, responses, len(messages))
	return responses
}

func TestEveryMessageIsAnswered(t *testing.T) {
	r := converse(t,
		`{"id": 0, "kind": "start"}`,
		`{"id": 1, "kind": "define", "module": "hello"}`,
		`{"id": 2, "kind": "evaluate", "module": "hello", "function": "square", "input": 3}`,
		`{"id": 3, "kind": "analysis", "of": 2, "valid": true}`,
		`{"id": 4, "kind": "evaluate", "module": "hello", "function": "double", "input": 0}`,
		`{"id": 5, "kind": "define", "module": "goodbye"}`,
	)
	assert.Equal(t, response{Tool: "rdcc"}, r[0])
	assert.Equal(t, response{ID: 1, Success: new(true)}, r[1])
	assert.JSONEq(t, "9", string(r[2].Output))
	assert.Equal(t, response{ID: 3}, r[3])
	assert.JSONEq(t, "0", string(r[4].Output))
	assert.Equal(t, response{ID: 5, Success: new(false), Error: `there is no module "goodbye"`}, r[5])

	assert.ErrorContains(t, serve(strings.NewReader(`{"id": `), nil), "reading a message")
}

func TestEachRunIsTimed(t *testing.T) {
	_, timings, err := evaluate("lse", "primal", []byte(`{"x": [1, 2], "min_runs": 3, "min_seconds": 0}`))
	require.NoError(t, err)
	var names []string
	for _, timing := range timings {
		names = append(names, timing.Name)
	}
	assert.Equal(t, []string{"prepare", "evaluate", "evaluate", "evaluate"}, names)
}

func TestBadInputIsAnError(t *testing.T) {
	for _, c := range []struct{ module, function, input, want string }{
		{"lse", "tertiary", `{}`, `no function "tertiary"`},
		{"lse", "primal", `{"x": [[1], [2, 3]]}`, "differ in length"},
		{"lse", "primal", `{"x": [1, "two"]}`, "two, which is not a number"},
		{"det", "gradient", `{"A": [1, 2, 3], "ell": 2}`, "reshape"},
		{"ba", "objective", `{"n": 1, "m": 1, "p": 0}`, "must be positive"},
	} {
		_, _, err := evaluate(c.module, c.function, []byte(c.input))
		assert.ErrorContains(t, err, c.want)
	}
}

func TestAnIncompleteInputIsAnError(t *testing.T) {
	for module, functions := range modules {
		for name := range functions {
			_, _, err := evaluate(module, name, []byte(`{}`))
			assert.Error(t, err, "%s %s", module, name)
		}
	}
}
