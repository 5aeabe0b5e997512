package feature

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/rdcc/rdcc/models/data/internal/table"
)

func TestANumberFindsItsOwnLabelBesideACode(t *testing.T) {
	labels := NewLexicon([]string{"007", "7"})
	assert.Equal(t, 1, labels.findNumber(7))
	assert.Equal(t, 0, labels.Find(table.Word{Text: "007", Number: 7}))
}
