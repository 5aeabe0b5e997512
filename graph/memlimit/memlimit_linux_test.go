// The race detector maps memory of its own, which does not fit under these limits.

//go:build !race

package memlimit

import (
	"math"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCgroupLimits(t *testing.T) {
	const (
		unified  = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
		cpu      = "33 30 0:29 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n"
		memory   = "34 30 0:30 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
		subtree  = "34 30 0:30 /docker/abc /my\\040groups rw - cgroup cgroup rw,memory\n"
		infinite = "9223372036854771712\n"
	)
	type bound struct{ allowed, used int64 }
	for name, c := range map[string]struct {
		cgroup, mounts string
		files          map[string]string
		want           []bound
	}{
		"version 2, with an ancestor": {"0::/a/b/c\n", unified, map[string]string{
			"sys/fs/cgroup/a/b/c/memory.max":      "5000\n",
			"sys/fs/cgroup/a/b/c/memory.swap.max": "0\n",
			"sys/fs/cgroup/a/b/c/memory.stat":     "anon 100\nfile 4000\nshmem 10\n",
			"sys/fs/cgroup/a/b/memory.max":        "max\n",
			"sys/fs/cgroup/a/memory.max":          "3000\n",
			"sys/fs/cgroup/a/memory.swap.max":     "max\n",
			"sys/fs/cgroup/a/memory.stat":         "anon 900\n",
			"sys/fs/cgroup/other/memory.max":      "1\n",
		}, []bound{{5000, 117}, {3050, 907}}},
		"version 2, in a namespace": {"0::/\n", unified, map[string]string{"sys/fs/cgroup/memory.max": "2000\n"}, []bound{{2050, 7}}},
		"version 1, with an ancestor": {"5:cpu:/x\n4:memory:/a/b\n0::/\n", cpu + memory, map[string]string{
			"sys/fs/cgroup/memory/a/b/memory.limit_in_bytes":     infinite,
			"sys/fs/cgroup/memory/a/memory.limit_in_bytes":       "4000\n",
			"sys/fs/cgroup/memory/a/memory.memsw.limit_in_bytes": "4020\n",
			"sys/fs/cgroup/memory/a/memory.stat":                 "rss 1\ntotal_rss 300\ntotal_cache 999\n",
		}, []bound{{4020, 307}}},
		"version 1, in a container": {"4:memory:/docker/abc/job\n", subtree, map[string]string{
			"my groups/job/memory.limit_in_bytes": "1000\n",
			"my groups/memory.limit_in_bytes":     "6000\n",
		}, []bound{{1050, 7}, {6050, 7}}},
		"none": {"", "", nil, nil},
	} {
		files := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.cgroup)}, "proc/self/mountinfo": {Data: []byte(c.mounts)}}
		for name, text := range c.files {
			files[name] = &fstest.MapFile{Data: []byte(text)}
		}
		const swap, untouched = 50, 7
		var got []bound
		for _, l := range cgroupLimits(files, findCgroups(files), swap, untouched) {
			got = append(got, bound{l.allowed, l.used})
		}
		assert.Equal(t, c.want, got, name)
	}
}

func TestRefusalNamesTheSizes(t *testing.T) {
	refusal := &Error{What: "the weights", Limit: "the cgroup", Needed: 3 << 29, Free: 400 << 20, Allowed: 512 << 20}
	assert.EqualError(t, refusal, "not enough memory for the weights: 1.50 GiB is needed, but the cgroup allows 512 MiB, of which 400 MiB is free")
	assert.Equal(t, "2 KiB", formatBytes(1500))
	assert.ErrorContains(t, Check("it", -1), "over 8 EiB is needed")
	assert.Error(t, Check("it", math.MaxInt64))
}

// A child process allocates all that it is granted, in blocks of several sizes and
// with garbage between them. It must be refused before Go runs out of memory.
func TestGrantedMemoryFitsResourceLimits(t *testing.T) {
	resources := map[string]struct {
		number int
		usage  string
	}{"ulimit -d": {syscall.RLIMIT_DATA, "VmData"}, "ulimit -v": {syscall.RLIMIT_AS, "VmSize"}}
	name := os.Getenv("MEMLIMIT_TEST_RESOURCE")
	if name == "" {
		if os.Getenv("RDCC_TEST_EXEC") != "" {
			t.Skip("an emulator does not pass on resource limits")
		}
		for name := range resources {
			child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
			// With cgo, each new thread would take a stack and a 64 MiB malloc arena out of
			// the limit, and how many threads start depends on the machine and its load.
			child.Env = append(os.Environ(), "MEMLIMIT_TEST_RESOURCE="+name, "MALLOC_ARENA_MAX=1", "GOMAXPROCS=1")
			output, err := child.CombinedOutput()
			assert.NoError(t, err, "%s: %s", name, output)
		}
		return
	}

	const room = 900 << 20
	allowed := uint64(readCounts(root, "proc/self/status")[resources[name].usage] + room)
	require.NoError(t, syscall.Setrlimit(resources[name].number, &syscall.Rlimit{Cur: allowed, Max: allowed}))
	assert.InDelta(t, room, Available(), room/3)
	var held [][]byte
	total := 0
	for _, size := range []int{150 << 20, 20 << 20, 1 << 20} {
		for Check("a block", int64(size)) == nil {
			held = append(held, make([]byte, size), make([]byte, 1<<20))
			held[len(held)-1] = nil
			total += size
		}
	}
	assert.Greater(t, total, room/2)
	assert.ErrorContains(t, Check("a block", room), name)
	runtime.KeepAlive(held)
}
