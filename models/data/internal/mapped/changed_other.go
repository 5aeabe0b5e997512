//go:build !unix

package mapped

// changed reports whether the file's size or time of modification is not what it was.
func (f *File) changed() bool {
	now, err := f.file.Stat()
	return err != nil || now.Size() != f.info.Size() || !now.ModTime().Equal(f.info.ModTime())
}
