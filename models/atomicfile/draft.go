package atomicfile

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// draftStem starts the name of a file's drafts. It is cut short, to leave room for the rest.
func draftStem(path string) string { return fmt.Sprintf(".%.48s", filepath.Base(path)) }

func draftName(path string) string {
	// filepath.Join would cancel a ".." against a folder that may be a link.
	dir, _ := filepath.Split(path)
	return dir + draftStem(path) + "." + rand.Text() + ".tmp"
}

// RemoveDrafts removes what killed processes have left of their attempts to write
// a file. Call it only when no other process can be writing that file.
func RemoveDrafts(path string) {
	// The first release's drafts have no random part.
	isDraft, err := regexp.Compile(`^` + regexp.QuoteMeta(draftStem(path)) + `(\.[A-Z2-7]{26,})?\.tmp$`)
	if err != nil {
		return
	}
	dir := filepath.Dir(path)
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if isDraft.MatchString(entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// writeNamed differs from os.CreateTemp in leaving permissions to the umask.
func writeNamed(draft string, fill func(*os.File) error) error {
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	err = fill(file)
	return cmp.Or(err, file.Close())
}
