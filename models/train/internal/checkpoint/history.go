package checkpoint

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/report"
)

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

func encodeHistory(history []report.Epoch) safetensors.Tensor {
	t := safetensors.Tensor{DType: "F64", Shape: []int{len(history), historyColumns}}
	for _, e := range history {
		row := [historyColumns]float64{
			epochColumn: float64(e.Epoch), stepColumn: float64(e.Step), secondsColumn: e.Seconds, trainLossColumn: e.TrainLoss,
		}
		switch {
		case e.Test == nil:
			row[testKindColumn] = noTest
		case e.Test.Classification:
			copy(row[testKindColumn:], []float64{testOfClasses, e.Test.Loss, e.Test.Accuracy})
		default:
			copy(row[testKindColumn:], []float64{testOfQuantities, e.Test.Loss, e.Test.RMSE})
		}
		for _, x := range row {
			t.Data = binary.LittleEndian.AppendUint64(t.Data, math.Float64bits(x))
		}
	}
	return t
}

func decodeHistory(t safetensors.Tensor) ([]report.Epoch, error) {
	if len(t.Data) > 0 && (t.DType != "F64" || len(t.Shape) != 2 || t.Shape[1] != historyColumns) {
		return nil, errors.New("its history is malformed")
	}
	var history []report.Epoch
	for row := range slices.Chunk(t.Data, 8*historyColumns) {
		at := func(column int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(row[8*column:])) }
		e := report.Epoch{Epoch: int(at(epochColumn)), Step: int(at(stepColumn)), TrainLoss: at(trainLossColumn), Seconds: at(secondsColumn)}
		switch at(testKindColumn) {
		case testOfClasses:
			e.Test = &report.Metrics{Loss: at(testLossColumn), Classification: true, Accuracy: at(testScoreColumn)}
		case testOfQuantities:
			e.Test = &report.Metrics{Loss: at(testLossColumn), RMSE: at(testScoreColumn)}
		}
		history = append(history, e)
	}
	return history, nil
}
