// Package data turns files into tensors that a model can train on.
//
// [Load] reads a table, arrays, a folder of images or a text, sets test rows
// aside and fits an [Encoding] to the rest. Store the encoding with the model:
// [Encoding.Read] prepares new files in exactly the same way, and
// [Encoding.StreamInputs] does so in batches.
//
// In a table, the target decides between classification and regression. Numbers,
// booleans and dates are standardised, categories get an input each, gaps are
// filled, and identifiers, free text and constants are set aside. [Dataset.Notes]
// says what was decided, and [Options] can overrule it. A bad cell is an error
// that names its row and column. Errors and notes name the field that would
// settle a doubt, such as Options.Ignore or Format.Header. docs/data.md has the
// rules and limits.
//
// Arrays and images keep their shape. Bytes are scaled to 0–1, and other numbers
// are taken as they are.
//
// A large or memory-mapped source is encoded a batch at a time, so read a [Set]
// with [Set.Rows] and [Set.Gather].
//
// A file is text if its name ends in .txt, .text or .md and no target is named,
// or if a context is given. Any other file is a table. Each Unicode code point is
// a character, and the vocabulary is every character of the text and the test
// text. An example is a window of characters, and its target is the same window
// one character later. The end of the text is held out.
//
// For reconstruction the inputs are their own target, and labels may be absent.
// A table's inputs are then all its columns but the target, if one is named, or
// else all but a last one that has no numbers or is named label, class, target
// or digit.
//
// The work is done in internal packages, in this order: source reads a path into
// a table, infer fits inputs to it, and feature encodes rows by them. The last two
// read each cell's text through notation.
//
// The built-in data is 1,797 handwritten digits of 8×8 pixels, by E. Alpaydin
// and C. Kaynak: Optical Recognition of Handwritten Digits, UCI Machine
// Learning Repository.
package data
