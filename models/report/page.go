package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/rdcc/rdcc/rdc/picture"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	styleSheet string

	// Parsing waits for the first page, so that importing the package is free.
	pageTemplate = sync.OnceValue(func() *template.Template {
		helpers := template.FuncMap{"plain": plain, "label": label, "short": short, "count": count, "percent": percent}
		return template.Must(template.New(PageFile).Funcs(helpers).Parse(pageSource))
	})
)

// page is a report made ready for the template.
type page struct {
	Report
	Style     template.CSS
	Summary   string
	Examples  string // which examples the predictions are for
	Figures   []figure
	Curves    []chart
	Confusion *confusion
	Residuals []chart
	Unusable  int // predictions that are not numbers
	Picture   template.HTML
	Narrowest int    // the width in pixels to which the picture may shrink
	NoPicture string // why the diagram is not drawn
}

// Write writes metrics.csv and report.html in a folder, replacing each at a stroke.
// It changes nothing if [CheckFolder] finds a file of another origin.
func Write(dir string, r Report) error {
	if err := CheckFolder(dir); err != nil {
		return err
	}
	if err := WriteMetrics(dir, r.History); err != nil {
		return err
	}
	var text bytes.Buffer
	if err := writePage(&text, r); err != nil {
		return err
	}
	return replace(dir, PageFile, text.Bytes())
}

// writePage writes report.html. Its size is bounded, however many epochs,
// classes and examples there are.
func writePage(w io.Writer, r Report) error {
	if len(r.Actual) != len(r.Predicted) {
		return fmt.Errorf("the report has %d actual values but %d predicted ones", len(r.Actual), len(r.Predicted))
	}
	r.Title = cmp.Or(r.Title, "Training report")
	p := page{Report: r, Style: template.CSS(styleSheet), Summary: r.summary(), Examples: "test", Figures: r.figures(), Curves: r.curves()}
	if r.OnTraining {
		p.Examples = "training"
	}
	actual, predicted := r.usablePairs()
	p.Unusable = len(r.Actual) - len(actual)
	switch {
	case len(actual) == 0:
	case r.Classes != nil:
		p.Confusion = newConfusion(r.Classes, actual, predicted)
	default:
		p.Residuals = residualCharts(actual, predicted)
	}
	if r.Diagram != nil {
		// The figures are worth having even if the model is too large to draw.
		if drawn, err := picture.Of(r.Diagram, picture.Options{}); err != nil {
			p.NoPicture = err.Error()
		} else {
			p.Picture = template.HTML(drawn.SVG()) // which escapes its own text
			p.Narrowest = widthOf(string(p.Picture)) * 2 / 3
		}
	}
	return pageTemplate().Execute(w, p)
}

func widthOf(svg string) (pixels int) {
	_, rest, _ := strings.Cut(svg, ` width="`)
	digits, _, _ := strings.Cut(rest, `"`)
	pixels, _ = strconv.Atoi(digits) // 0 only lets it shrink further
	return pixels
}

// usablePairs leaves out the examples that cannot be drawn.
func (r Report) usablePairs() (actual, predicted []float64) {
	usable := func(x float64) bool {
		return drawable(x) && (r.Classes == nil || x >= 0 && x < float64(len(r.Classes)))
	}
	for i, x := range r.Actual {
		if usable(x) && usable(r.Predicted[i]) {
			actual, predicted = append(actual, x), append(predicted, r.Predicted[i])
		}
	}
	return actual, predicted
}
