package atomicfile

import (
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// writeDraft names the draft only when it is whole. That needs /proc and a file
// system with O_TMPFILE; without them the draft has its name from the start.
func writeDraft(draft string, fill func(*os.File) error) error {
	file, err := os.OpenFile(filepath.Dir(draft), os.O_WRONLY|unix.O_TMPFILE, 0o666)
	if err != nil {
		return writeNamed(draft, fill)
	}
	defer func() { _ = file.Close() }()
	if err := fill(file); err != nil {
		return err
	}
	unnamed := fmt.Sprint("/proc/self/fd/", file.Fd())
	if unix.Linkat(unix.AT_FDCWD, unnamed, unix.AT_FDCWD, draft, unix.AT_SYMLINK_FOLLOW) != nil {
		return writeNamed(draft, fill)
	}
	return nil
}
