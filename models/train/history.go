package train

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// Epoch is the record of one pass over the data, or of the part of one that ends a run.
type Epoch struct {
	Epoch, Step int // counting from 1
	TrainLoss   float64
	Test        *Metrics // nil without a test set
	Seconds     float64  // of training since the run began, over all resumes
}

// A history is stored as a tensor, since JSON cannot spell an infinite test loss
// and a header's size is limited. These are its columns.
const (
	epochColumn = iota
	stepColumn
	secondsColumn
	trainLossColumn
	testKindColumn
	testLossColumn
	testScoreColumn
	historyColumns
)

// The kinds of test.
const (
	noTest = iota
	testOfClasses
	testOfQuantities
)

func encodeHistory(history []Epoch) storedTensor {
	t := storedTensor{DType: "F64", Shape: []int{len(history), historyColumns}}
	for _, e := range history {
		row := [historyColumns]float64{float64(e.Epoch), float64(e.Step), e.Seconds, e.TrainLoss, noTest}
		if m := e.Test; m != nil && m.Classification {
			copy(row[testKindColumn:], []float64{testOfClasses, m.Loss, m.Accuracy})
		} else if m != nil {
			copy(row[testKindColumn:], []float64{testOfQuantities, m.Loss, m.RMSE})
		}
		for _, x := range row {
			t.Data = binary.LittleEndian.AppendUint64(t.Data, math.Float64bits(x))
		}
	}
	return t
}

func decodeHistory(t storedTensor) ([]Epoch, error) {
	if len(t.Data) > 0 && (t.DType != "F64" || len(t.Shape) != 2 || t.Shape[1] != historyColumns) {
		return nil, errors.New("its history is malformed")
	}
	var history []Epoch
	for row := range slices.Chunk(t.Data, 8*historyColumns) {
		at := func(column int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(row[8*column:])) }
		e := Epoch{Epoch: int(at(epochColumn)), Step: int(at(stepColumn)), TrainLoss: at(trainLossColumn), Seconds: at(secondsColumn)}
		switch at(testKindColumn) {
		case testOfClasses:
			e.Test = &Metrics{Loss: at(testLossColumn), Classification: true, Accuracy: at(testScoreColumn)}
		case testOfQuantities:
			e.Test = &Metrics{Loss: at(testLossColumn), RMSE: at(testScoreColumn)}
		}
		history = append(history, e)
	}
	return history, nil
}
