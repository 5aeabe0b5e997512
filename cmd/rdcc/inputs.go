package main

import "os"

// checkNotInput refuses an output that is one of the command's inputs, under any
// name or link. An input of "-" is the file that standard input comes from.
func checkNotInput(output string, inputs ...string) error {
	target, err := os.Stat(output)
	if err != nil {
		return nil
	}
	if input, found := findSameFile(target, inputs); found {
		return misusef("writing %s would replace the input %s: choose another --out", output, sourceName(input))
	}
	return nil
}

// checkStdoutNotInput refuses to print into an input, as after >> in a shell.
func checkStdoutNotInput(out *console, inputs ...string) error {
	stdout, ok := out.stdout.(*os.File)
	if !ok {
		return nil
	}
	target, err := stdout.Stat()
	if err != nil {
		return nil
	}
	if input, found := findSameFile(target, inputs); found {
		return misusef("standard output goes to the input %s: send it to another file", sourceName(input))
	}
	return nil
}

// findSameFile passes over a terminal or a pipe, which may well be both read and written.
func findSameFile(target os.FileInfo, paths []string) (path string, found bool) {
	for _, path := range paths {
		info, err := os.Stat(path)
		if path == "-" {
			info, err = os.Stdin.Stat()
		}
		if err == nil && info.Mode().IsRegular() && os.SameFile(info, target) {
			return path, true
		}
	}
	return "", false
}
