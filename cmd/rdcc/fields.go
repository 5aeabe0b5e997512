package main

import (
	"cmp"
	"regexp"
)

// flagOfField has the flag that sets each field which the library's errors and notes name.
var flagOfField = map[string]string{
	"Options.Target":      "--target",
	"Options.Task":        "--task",
	"Options.Categorical": "--categorical",
	"Options.Numeric":     "--numeric",
	"Options.Ignore":      "--ignore",
	"Options.Epochs":      "--epochs",
	"Options.Steps":       "--steps",
	"Options.Patience":    "--patience",
	"Options.Resume":      "--resume",
	"Format.Delimiter":    "--delimiter",
	"Format.Decimal":      "--decimal",
	"Format.Header":       "--header",
	"Format.Encoding":     "--encoding",
	"Format.Sheet":        "--sheet",
	"Format.DateOrder":    "--date-order",
}

// quotedOrField matches quoted text whole, so that a field's name within it is passed over.
var quotedOrField = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\b(?:Options|Format)\.[A-Z]\w*`)

// withFlags rewrites a message from the library in the command's terms. Text in
// quotes comes from the user's files, and stays as it is.
func withFlags(message string) string {
	return quotedOrField.ReplaceAllStringFunc(message, func(match string) string {
		return cmp.Or(flagOfField[match], match)
	})
}
