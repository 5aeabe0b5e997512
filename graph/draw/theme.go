package draw

import (
	"fmt"
	"strings"
)

type colours struct{ line, fill string }

type theme struct {
	paper, ink, faint string
	parts             map[part]colours
}

// Blue and orange stay apart for colour-blind readers; residuals are dashed too.
var (
	light = theme{"#ffffff", "#1f2530", "#5a6472", map[part]colours{
		forwardPart: {"#2563c9", "#e6effd"}, reversePart: {"#d1590f", "#fdeee1"}, residualPart: {line: "#12876f"},
	}}
	dark = theme{"#11151c", "#e8ecf2", "#a2acba", map[part]colours{
		forwardPart: {"#6ea8fe", "#17294a"}, reversePart: {"#ffa15c", "#3f2512"}, residualPart: {line: "#45cfae"},
	}}
	parts = []part{forwardPart, reversePart, residualPart}
)

const shapeRules = `& text{font-family:ui-monospace,Menlo,Consolas,"DejaVu Sans Mono",monospace;font-size:13px;text-anchor:middle;white-space:pre}
& .note{font-size:10px}
& .start{text-anchor:start}
& .title{font-weight:bold}
& path,& rect{stroke-width:1.4}
& .wire{fill:none}
& .bundle{stroke-width:3}
& .edge:hover .wire{stroke-width:3}
& .residual .wire{stroke-dasharray:5 3}
& .fold{stroke-dasharray:2 3}
`

// styleSheet has every rule under the picture's class, so that it leaves a page
// around the picture alone.
func styleSheet() string {
	sheet := shapeRules + light.rules() + "@media (prefers-color-scheme:dark){\n" + dark.rules() + "}\n"
	return strings.ReplaceAll(sheet, "&", ".string-diagram")
}

func (t theme) rules() string {
	var out strings.Builder
	fmt.Fprintf(&out, "& .paper{fill:%s}\n& text{fill:%s}\n& .note{fill:%s}\n", t.paper, t.ink, t.faint)
	for _, p := range parts {
		c := t.parts[p]
		fmt.Fprintf(&out, "& .%s .wire{stroke:%s}\n& .%[1]s .solid{fill:%[2]s}\n", p, c.line)
		if c.fill != "" {
			fmt.Fprintf(&out, "& .%s rect{stroke:%s;fill:%s}\n& .%[1]s .tag{fill:%[4]s}\n", p, c.line, c.fill, t.paper)
			fmt.Fprintf(&out, "& .%s .name{fill:%s;font-weight:bold}\n", p, c.line)
		}
	}
	return out.String()
}
