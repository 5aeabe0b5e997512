package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"golang.org/x/term"
)

// console is where a command prints. It keeps the first error in writing a
// result; progress that cannot be shown is no reason to fail.
type console struct {
	stdout, stderr io.Writer
	err            error
	statusWidth    int // of the line that the next one will replace
}

func (c *console) resultf(format string, args ...any) {
	if c.err == nil {
		_, c.err = fmt.Fprintln(c.stdout, printable(fmt.Sprintf(format, args...)))
	}
}

func (c *console) json(object any) {
	if c.err == nil {
		c.err = json.NewEncoder(c.stdout).Encode(object)
	}
}

func (c *console) progressf(format string, args ...any) {
	c.clearStatus()
	_, _ = fmt.Fprintln(c.stderr, printable(fmt.Sprintf(format, args...)))
}

// notes prints what was decided or set aside.
func (c *console) notes(sentences []string) {
	for _, sentence := range sentences {
		c.progressf("  %s", withFlags(sentence))
	}
}

// status shows a line on a terminal until the next one.
func (c *console) status(line string) {
	_, _ = fmt.Fprintf(c.stderr, "\r%-*s", c.statusWidth, line)
	c.statusWidth = len(line)
}

func (c *console) clearStatus() {
	if c.statusWidth > 0 {
		_, _ = fmt.Fprintf(c.stderr, "\r%s\r", strings.Repeat(" ", c.statusWidth))
		c.statusWidth = 0
	}
}

// terminalWidth returns 0 for anything but a terminal that can redraw a line.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, _ := term.GetSize(int(file.Fd()))
	return cmp.Or(max(width, 0), 80)
}

// printableWriter passes on whole characters as [printable] text.
type printableWriter struct{ io.Writer }

func (w printableWriter) Write(text []byte) (int, error) {
	if _, err := io.WriteString(w.Writer, printable(string(text))); err != nil {
		return 0, err
	}
	return len(text), nil
}

// number is a float that becomes null where JSON cannot spell it.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if x := float64(n); !math.IsNaN(x) && !math.IsInf(x, 0) {
		return json.Marshal(x)
	}
	return []byte("null"), nil
}
