package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFieldsBecomeFlagsOutsideQuotes(t *testing.T) {
	assert.Equal(t, `"Format.Header \" Options.Task" is odd; give --header none, --ignore or Options.Other.`,
		withFlags(`"Format.Header \" Options.Task" is odd; give Format.Header none, Options.Ignore or Options.Other.`))
}
