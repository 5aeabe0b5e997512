// Package ship writes a run out for use without rdcc: as a Go package ([Go]), as
// C99 ([C]) or as an ONNX file ([ONNX]).
//
// The scaling of the training data is part of the diagram that is written, so an
// artefact takes a table's values in their own units, and gives the answers of
// [train.Run.Predict]. docs/standalone.md describes the functions that it has.
package ship
