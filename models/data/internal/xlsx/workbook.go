package xlsx

import (
	"errors"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// A workbook is what the sheets' cells refer to.
type workbook struct {
	archive
	sheets   []sheet
	strings  []string
	styles   []display
	from1904 bool
	// recalculate says that the workbook asks for its formulas to be calculated when it is opened.
	recalculate bool
	legacy      bool // as in [grid.Settings]
}

type sheet struct {
	name, part string
	hidden     bool
}

// A link leads from one part to another.
type link struct{ kind, target string }

func (a archive) each(name string, visit func(*part, element) error) error {
	p, err := a.open(name)
	if err != nil {
		return err
	}
	return p.each(func(e element) error { return visit(p, e) })
}

// linksPart names the part that holds another's links.
func linksPart(from string) string {
	folder, name := path.Split(from)
	return folder + "_rels/" + name + ".rels"
}

// links returns the links from a part by their ids, and the first of each kind.
func (a archive) links(from string) (byID map[string]link, byKind map[string]string, err error) {
	folder, _ := path.Split(from)
	byID, byKind = map[string]link{}, map[string]string{}
	err = a.each(linksPart(from), func(_ *part, e element) error {
		l := link{path.Base(e.get("Type")), e.get("Target")}
		if !strings.HasPrefix(l.target, "/") {
			l.target = path.Join(folder, l.target)
		}
		byID[e.get("Id")] = l
		if byKind[l.kind] == "" {
			byKind[l.kind] = l.target
		}
		return nil
	})
	return byID, byKind, err
}

func openWorkbook(a archive) (*workbook, error) {
	notWorkbook := errors.New("this zip file is not an xlsx workbook; unpack it, or save it as xlsx or CSV")
	if a["/_rels/.rels"] == nil {
		return nil, notWorkbook
	}
	_, roots, err := a.links("/")
	if err != nil {
		return nil, err
	}
	root := roots["officeDocument"]
	if !strings.HasSuffix(root, ".xml") {
		return nil, notWorkbook
	}
	links, parts, err := a.links(root)
	if err != nil {
		return nil, err
	}
	w := &workbook{archive: a}
	err = a.each(root, func(_ *part, e element) error {
		switch l := links[e.get("id")]; {
		case e.is("sheet") && l.kind == "worksheet":
			w.sheets = append(w.sheets, sheet{e.get("name"), l.target, strings.HasSuffix(e.get("state"), "idden")})
		case isTrue(e.get("date1904")):
			w.from1904 = true
		case isTrue(e.get("fullCalcOnLoad")), isTrue(e.get("forceFullCalc")):
			w.recalculate = true
		}
		return nil
	})
	if err == nil && len(w.sheets) == 0 {
		err = notWorkbook
	}
	if name := parts["sharedStrings"]; err == nil && name != "" {
		err = a.each(name, w.readString)
	}
	if name := parts["styles"]; err == nil && name != "" {
		err = w.readStyles(name)
	}
	return w, err
}

func (w *workbook) readString(p *part, e element) error {
	if !e.is("si") {
		return nil
	}
	text, err := p.richText()
	w.strings = append(w.strings, text)
	return err
}

// richText joins the runs of the string that has just opened, without the
// guides to pronunciation.
func (p *part) richText() (string, error) {
	var text []byte
	err := p.within(p.depth, func(e element) (err error) {
		if e.is("t") {
			text, err = p.appendText(text)
		} else if e.is("rPh") {
			_, err = p.appendText(nil)
		}
		return err
	})
	return unescape(string(text)), err
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape restores the characters that XML cannot hold, and ends lines as the
// readers of text do.
func unescape(text string) string {
	if strings.Contains(text, "_x") {
		text = escaped.ReplaceAllStringFunc(text, func(code string) string {
			r, _ := strconv.ParseUint(code[2:6], 16, 16) // The pattern admits only digits.
			return string(rune(r))
		})
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

func (w *workbook) readStyles(name string) error {
	custom := map[string]display{}
	return w.each(name, func(p *part, e element) error {
		switch {
		case e.is("numFmt"):
			custom[e.get("numFmtId")] = displayOf(e.get("formatCode"))
		case e.is("cellXfs"):
			return p.within(p.depth, func(e element) error {
				if e.is("xf") {
					shown, ok := custom[e.get("numFmtId")]
					if !ok {
						shown = builtInDisplay(e.get("numFmtId"))
					}
					w.styles = append(w.styles, shown)
				}
				return nil
			})
		}
		return nil
	})
}
