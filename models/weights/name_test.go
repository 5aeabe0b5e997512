package weights

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNamesAreTranslatedAndRenamed(t *testing.T) {
	f := File{Rename: map[string]string{"module.": "", "fc1": "0", "rnn": "1", "rnn.l1": "2"}}
	for from, to := range map[string]string{
		"module.0.weight": "0.weight", "fc1.bias": "0.bias", "fc10.bias": "fc10.bias",
		"weight_ih": "input.weight", "rnn.bias_hh_l0": "1.hidden.bias", "rnn.weight_ih_l1": "2.input.weight",
		"rnn.weight_hh_l0_reverse": "1.l0_reverse.hidden.weight", "a.in_proj_bias": "a.qkv.bias", "a.out_proj.weight": "a.out.weight",
	} {
		assert.Equal(t, to, f.rename(translate(from)))
	}
}

func TestLayersArePairedInOrderOnlyIfThereAreAsMany(t *testing.T) {
	model := []string{"1.w", "3.4.w", "11.w"}
	assert.Equal(t, []string{"1.w", "11.w", "3.4.w"}, renumber([]string{"0.w", "10.w", "2.0.w"}, model))
	assert.Equal(t, []string{"0.w", "10.w"}, renumber([]string{"0.w", "10.w"}, model))
}
