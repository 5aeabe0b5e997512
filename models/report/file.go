package report

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"

	"github.com/rdcc/rdcc/models/atomicfile"
)

// signatures match the start of each file as this package writes it, or ever has.
var signatures = map[string]string{
	MetricsFile: `^epoch,steps,train_loss,(test_loss,(test_accuracy,|test_rmse,)?)?seconds\n`,
	PageFile:    `(?s)^<!doctype html>\r?\n.*<p class="kicker">rdcc training report</p>`,
}

// signatureBytes leaves room for the title and the style sheet, which come before the page's signature.
const signatureBytes = 64 << 10

// CheckFolder returns an error if a folder has a metrics.csv or a report.html that
// this package did not write. [Write] and [WriteMetrics] refuse to replace such a file.
func CheckFolder(dir string) error {
	if err := checkReplaceable(dir, MetricsFile); err != nil {
		return err
	}
	return checkReplaceable(dir, PageFile)
}

func checkReplaceable(dir, name string) error {
	path := filepath.Join(dir, name)
	info, err := os.Lstat(path)
	switch {
	case err != nil, info.IsDir(): // Writing cannot replace a folder.
		return nil
	case info.Mode().IsRegular() && startMatches(path, signatures[name]):
		return nil
	}
	return fmt.Errorf("rdcc did not write %s and will not replace it: move it, or choose another folder", path)
}

func startMatches(path, pattern string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	start, err := io.ReadAll(io.LimitReader(file, signatureBytes))
	return err == nil && regexp.MustCompile(pattern).Match(start)
}

// replace writes one of the two files, whole or not at all.
func replace(dir, name string, content []byte) error {
	if err := checkReplaceable(dir, name); err != nil {
		return err
	}
	if err := atomicfile.MkdirAll(dir); err != nil {
		return err
	}
	return atomicfile.WriteAll(map[string][]byte{filepath.Join(dir, name): content})
}
