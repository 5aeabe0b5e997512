// Package train fits a network to a data set, and saves and loads the result.
//
// [Fit] is deterministic: the seed fixes the first weights, and the seed and
// the epoch's number fix the order of that epoch's rows. Text is read in windows
// whose offsets are fixed by the seed and the step, and an epoch is as many
// windows as would cover it. [Run.Continue] trains further, and [Run.Generate]
// samples a text model.
//
// A saved [Run] is one file, model.safetensors, in a folder of its own. It holds
// each of the model's variables under its name, and this metadata:
//
//	format          "rdcc"
//	format_version  "2"
//	model           JSON: the .rdc name and source, the input type, the outputs, the encoding
//	weights_sha256  see [Run.WeightsSHA256]
//	checksum        the SHA-256 of model followed by weights_sha256
package train
