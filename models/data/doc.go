// Package data turns files into tensors that a model can train on.
//
// [Load] reads a CSV table, a folder of IDX images or a text, sets test rows
// aside and fits an [Encoding] to the rest. Store the encoding with the model:
// [Encoding.Read] prepares new files in exactly the same way.
//
// A table is UTF-8 text, separated by commas, whose first row names the
// columns. Every cell is filled, and every column but the target holds numbers,
// which are standardised. Any other form is refused with an error that says
// where and why; rows in errors are numbered as the lines of the file.
//
// The target holds classes if it is text, or whole numbers that repeat: at most
// 20 different ones, or codes that count up from 0 or 1 with ten rows each on
// average. Any other target is a quantity, and is standardised too.
//
// An IDX folder is laid out like MNIST, gzipped or not: a train pair of images
// and labels, and optionally a t10k pair, which is the test set. Images become
// [rows, 1, height, width], scaled to 0–1.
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
// The built-in data is 1,797 handwritten digits of 8×8 pixels, by E. Alpaydin
// and C. Kaynak: Optical Recognition of Handwritten Digits, UCI Machine
// Learning Repository.
package data
