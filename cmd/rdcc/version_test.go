package main

import (
	goruntime "runtime"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestVersionOfEachKindOfBuild(t *testing.T) {
	const (
		commit   = "0123456789abcdef0123456789abcdef01234567"
		untagged = "v0.0.0-20260102030405-0123456789ab"
		afterTag = "v1.2.4-0.20260102030405-0123456789ab"
	)
	for name, c := range map[string]struct {
		version  string
		settings map[string]string
		want     build
	}{
		"a release":       {"v1.2.3", map[string]string{"vcs.revision": commit, "vcs.modified": "false"}, build{Version: "v1.2.3", Commit: commit}},
		"an edited clone": {untagged + "+dirty", map[string]string{"vcs.revision": commit, "vcs.modified": "true"}, build{Version: untagged + "+dirty", Commit: commit, Modified: true}},
		"@commit":         {untagged, nil, build{Version: untagged, Commit: commit[:12]}},
		"@commit, tagged": {afterTag, nil, build{Version: afterTag, Commit: commit[:12]}},
		"@tag":            {"v1.2.3", nil, build{Version: "v1.2.3"}},
		"go run":          {"(devel)", nil, build{Version: "devel"}},
		"with MPI":        {"", map[string]string{"-tags": "netgo,mpi"}, build{Version: "devel", MPI: true}},
		"another tag":     {"", map[string]string{"-tags": "nompi"}, build{Version: "devel"}},
	} {
		info := &debug.BuildInfo{Main: debug.Module{Version: c.version}}
		for key, value := range c.settings {
			info.Settings = append(info.Settings, debug.BuildSetting{Key: key, Value: value})
		}
		c.want.Go, c.want.Platform = goruntime.Version(), goruntime.GOOS+"/"+goruntime.GOARCH
		assert.Equal(t, c.want, describeBuild(info), name)
	}
}

func TestVersionAsCommandAndFlag(t *testing.T) {
	t.Setenv("RDCC_KERNELS", "portable")
	result := lastJSON(t, "version")
	assert.Subset(t, result, map[string]any{"go": goruntime.Version(), "kernels": "portable"})
	assert.Equal(t, result, lastJSON(t, "--version"))
	for line, want := range map[string]int{"version": 0, "--version": 0, "version 2": 2, "--json": 2} {
		code, stdout, _ := rdcc(line)
		assert.Equal(t, want, code, line)
		if want == 0 {
			assert.Regexp(t, `^rdcc \S+\n(.*\n)*kernels +portable\n`, stdout)
		}
	}

	t.Setenv("RDCC_KERNELS", "abacus")
	code, _, stderr := rdcc("version")
	assert.Equal(t, 1, code)
	assert.Contains(t, stderr, `RDCC_KERNELS="abacus" is not available`)
}
