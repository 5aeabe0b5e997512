//go:build unix

package mapped

import (
	"time"

	"golang.org/x/sys/unix"
)

// changed reports whether the file's size or time of modification is not what it
// was. Unlike [os.File.Stat] it allocates nothing.
func (f *File) changed() bool {
	var now unix.Stat_t
	if unix.Fstat(int(f.file.Fd()), &now) != nil {
		return true
	}
	seconds, nanoseconds := now.Mtim.Unix()
	return now.Size != f.info.Size() || !time.Unix(seconds, nanoseconds).Equal(f.info.ModTime())
}
