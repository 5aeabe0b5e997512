package main

import (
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
		_, c.err = fmt.Fprintf(c.stdout, format+"\n", args...)
	}
}

func (c *console) json(object any) {
	if c.err == nil {
		c.err = json.NewEncoder(c.stdout).Encode(object)
	}
}

func (c *console) progressf(format string, args ...any) {
	c.clearStatus()
	_, _ = fmt.Fprintf(c.stderr, format+"\n", args...)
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

func (c *console) isTerminal() bool {
	file, ok := c.stderr.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// number is a float that becomes null where JSON cannot spell it.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if x := float64(n); !math.IsNaN(x) && !math.IsInf(x, 0) {
		return json.Marshal(x)
	}
	return []byte("null"), nil
}
