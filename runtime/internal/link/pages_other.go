//go:build !linux

package link

func PreferHugePages([]byte) {}
