// Package report describes a training run in two files: metrics.csv, with a row
// for each epoch, and report.html, a page that needs no other file, no script
// and no network.
//
// Package train writes both beside each run. Call [Write] to describe a run of
// your own training loop. Names, labels and notes stay text in the page, and
// [Cell] keeps them text in a CSV file.
package report
