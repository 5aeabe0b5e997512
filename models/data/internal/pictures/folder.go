// Package pictures reads PNG and JPEG files as arrays of one shape.
package pictures

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// maxDepth bounds the search of a class's folder, in which links may form a circle.
const maxDepth = 8

// A Listing is the images of a folder, in the order of their paths.
type Listing struct {
	Paths []string
	// Classes holds each image's subfolder. It is nil if there are no subfolders of images.
	Classes []string
	// Loose holds the images that lie beside the classes' subfolders.
	Loose []string
	// Skipped holds the other files, and folders without images.
	Skipped []string
}

func hasImageName(path string) bool {
	return slices.Contains([]string{".png", ".jpg", ".jpeg", ".jfif"}, strings.ToLower(filepath.Ext(path)))
}

// List finds the images in a folder's subfolders or, if they hold none, in itself.
func List(folder string) (Listing, error) {
	var l Listing
	loose, subfolders, err := l.entries(folder)
	if err != nil {
		return Listing{}, err
	}
	for _, class := range subfolders {
		paths, err := l.search(class)
		if err != nil {
			return Listing{}, err
		}
		if len(paths) == 0 {
			l.Skipped = append(l.Skipped, class)
		}
		l.Paths = append(l.Paths, paths...)
		l.Classes = append(l.Classes, slices.Repeat([]string{filepath.Base(class)}, len(paths))...)
	}
	if len(l.Paths) == 0 {
		l.Paths, l.Classes = loose, nil
	} else {
		l.Loose = loose
	}
	return l, nil
}

// WithoutClasses returns a listing of all the images, loose ones too.
func (l Listing) WithoutClasses() Listing {
	paths := slices.Concat(l.Paths, l.Loose)
	slices.SortFunc(paths, comparePaths)
	return Listing{Paths: paths, Skipped: l.Skipped}
}

// Without returns the listing less the images at some positions.
func (l Listing) Without(positions map[int]error) Listing {
	kept := l
	kept.Paths, kept.Classes = nil, nil
	for i, path := range l.Paths {
		if positions[i] != nil {
			continue
		}
		kept.Paths = append(kept.Paths, path)
		if l.Classes != nil {
			kept.Classes = append(kept.Classes, l.Classes[i])
		}
	}
	return kept
}

// comparePaths gives one order on every system.
func comparePaths(a, b string) int { return cmp.Compare(filepath.ToSlash(a), filepath.ToSlash(b)) }

// search returns the images in and below a folder.
func (l *Listing) search(top string) (paths []string, err error) {
	level := []string{top}
	for depth := 0; len(level) > 0; depth++ {
		if depth == maxDepth {
			return nil, fmt.Errorf("%s: folders are nested more than %d deep", top, maxDepth)
		}
		var below []string
		for _, folder := range level {
			images, subfolders, err := l.entries(folder)
			if err != nil {
				return nil, err
			}
			paths, below = append(paths, images...), append(below, subfolders...)
		}
		level = below
	}
	slices.SortFunc(paths, comparePaths)
	return paths, nil
}

func (l *Listing) entries(folder string) (images, subfolders []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		path, kind := filepath.Join(folder, entry.Name()), entry.Type()
		if kind&os.ModeSymlink != 0 {
			if info, err := os.Stat(path); err == nil {
				kind = info.Mode()
			}
		}
		switch hidden := strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__MACOSX"; {
		case !hidden && kind.IsDir():
			subfolders = append(subfolders, path)
		case !hidden && kind.IsRegular() && hasImageName(path):
			images = append(images, path)
		default:
			l.Skipped = append(l.Skipped, path)
		}
	}
	return images, subfolders, err
}
