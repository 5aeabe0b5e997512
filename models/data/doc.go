// Package data turns files into tensors that a model can train on.
//
// [Load] reads a CSV table or a folder of IDX images, sets test rows aside and
// fits an [Encoding] to the rest. Store the encoding with the model:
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
// The built-in data is 1,797 handwritten digits of 8×8 pixels, by E. Alpaydin
// and C. Kaynak: Optical Recognition of Handwritten Digits, UCI Machine
// Learning Repository.
package data
