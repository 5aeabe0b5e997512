package report

import (
	"fmt"
	"html"
)

// Write writes metrics.csv and report.html in a folder, replacing each at a stroke.
func Write(dir string, r Report) error {
	if err := WriteMetrics(dir, r.History); err != nil {
		return err
	}
	return replace(dir, PageFile, fmt.Appendf(nil, "<!doctype html><title>%s</title>\n", html.EscapeString(r.Title)))
}
