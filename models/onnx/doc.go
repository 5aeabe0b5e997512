// Package onnx brings ONNX models in as ordinary diagrams, and writes diagrams out as ONNX.
//
// [Load] reads a model. [Model.Prepare] compiles it for prediction, [Model.Diagram]
// specialises it to the types of its inputs, and [Model.Network] makes it a layer that
// can be trained. Its initialisers become variables under their own names.
//
// What cannot be done exactly is refused: an operator, an attribute or an element
// type that rdcc lacks never leads to a wrong answer.
package onnx
