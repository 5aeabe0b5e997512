package data

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc/strided"
)

// sampledValues bounds how many inputs of a set a fingerprint reads.
const sampledValues = 1 << 22

// Fingerprint identifies the encoded rows and their split, whatever file they
// came from. It covers the encoding and every target, and of a set with more
// than four million input values, evenly spaced rows.
func (d *Dataset) Fingerprint() string {
	digest := sha256.New()
	if e := d.Encoding; e != nil {
		for _, c := range e.Columns {
			fmt.Fprintln(digest, c.Mean, c.Scale)
		}
	}
	d.Train.describe(digest)
	d.Test.describe(digest)
	return hex.EncodeToString(digest.Sum(nil)[:16])
}

func (s Set) describe(digest io.Writer) {
	const batchValues = 1 << 16
	fmt.Fprintln(digest, s.Rows())
	var batch Set
	if s.Gather([]int{0}, &batch) != nil {
		return // Training reports what is wrong with the set.
	}
	fmt.Fprintln(digest, batch.X.Dtype(), batch.X.Shape())
	size := max(1, batch.X.Size())
	for _, input := range batch.More {
		size += input.Size()
	}
	sample := make([]int, min(s.Rows(), max(1, sampledValues/size)))
	for i := range sample {
		sample[i] = i * s.Rows() / len(sample)
	}
	for rows := range slices.Chunk(sample, max(1, batchValues/size)) {
		if s.Gather(rows, &batch) == nil {
			for _, input := range batch.Inputs() {
				writeValues(digest, input)
			}
		}
	}
	if s.Y != nil && s.Y != s.X {
		writeValues(digest, s.Y)
	}
}

func writeValues(digest io.Writer, t *tensor.Dense) {
	elements, err := strided.Of(t)
	if err != nil {
		return // Training reports what is wrong with the tensor.
	}
	digest.Write(elements.Bytes()) //nolint:errcheck // A hash does not fail.
}
