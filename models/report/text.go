package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// plain replaces what would not show, or would reverse the text around it.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// label quotes a name that could not be seen otherwise, such as a line break.
func label(name string) string {
	if strings.TrimSpace(name) == "" || plain(name) != name {
		return strconv.Quote(name)
	}
	return name
}

// short keeps both ends of a long name, since names often differ at only one.
func short(name string) string {
	const head, tail = 15, 10
	letters := []rune(label(name))
	if len(letters) <= head+1+tail {
		return string(letters)
	}
	return string(letters[:head]) + "…" + string(letters[len(letters)-tail:])
}

func count(n int) string {
	digits := strconv.Itoa(n)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

func counted(n int, unit string) string {
	if n == 1 {
		return "1 " + unit
	}
	return count(n) + " " + unit + "s"
}

const absent = "–"

// percent never rounds a flawed result up to 100%.
func percent(share float64) string {
	switch {
	case !finite(share):
		return absent
	case share < 1:
		share = min(share, 0.999)
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

func quantity(x float64) string {
	if size := math.Abs(x); size >= 1e3 && size < 1e9 {
		return count(int(math.Round(x)))
	}
	return fmt.Sprintf("%.4g", x)
}
