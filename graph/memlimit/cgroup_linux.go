package memlimit

// A process's cgroup is a path within a hierarchy, given by /proc/self/cgroup. The
// hierarchy, or in a container just a subtree of it, is mounted at a place given by
// /proc/self/mountinfo. Every folder from the process's own up to the mount point
// may set a limit, and each is compared with that folder's own usage.

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroup is a folder of a hierarchy that controls memory.
type cgroup struct {
	dir     string
	version int
}

// findCgroups returns the process's cgroups and those of their ancestors that it can see.
func findCgroups(files fs.FS) []cgroup {
	paths := cgroupPaths(files)
	var groups []cgroup
	for _, line := range readLines(files, "proc/self/mountinfo") {
		mount, ok := parseMount(line)
		own := paths[mount.version]
		if !ok || own == "" {
			continue
		}
		// A container may show the host's path while it mounts only its own folder.
		below, within := strings.CutPrefix(own+"/", strings.TrimSuffix(mount.subtree, "/")+"/")
		if !within || strings.HasPrefix(below, "../") {
			below = ""
		}
		for dir := path.Clean("/" + below); ; dir = path.Dir(dir) {
			groups = append(groups, cgroup{dir: path.Join(".", mount.point, dir), version: mount.version})
			if dir == "/" {
				break
			}
		}
	}
	return groups
}

// cgroupPaths returns the process's path in the hierarchy of each version.
func cgroupPaths(files fs.FS) map[int]string {
	paths := map[int]string{}
	for _, line := range readLines(files, "proc/self/cgroup") {
		fields := strings.SplitN(line, ":", 3) // number:controllers:path
		switch {
		case len(fields) < 3:
		case fields[1] == "":
			paths[2] = fields[2]
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			paths[1] = fields[2]
		}
	}
	return paths
}

// cgroupMount is where a subtree of a hierarchy appears among the files.
type cgroupMount struct {
	subtree, point string
	version        int
}

var mountEscapes = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)

// parseMount reads a line "id parent device subtree point ... - type source options".
func parseMount(line string) (cgroupMount, bool) {
	before, after, _ := strings.Cut(line, " - ")
	place, kind := strings.Fields(before), strings.Fields(after)
	if len(place) < 5 || len(kind) < 3 {
		return cgroupMount{}, false
	}
	mount := cgroupMount{subtree: mountEscapes.Replace(place[3]), point: mountEscapes.Replace(place[4])}
	switch {
	case kind[0] == "cgroup2":
		mount.version = 2
	case kind[0] == "cgroup" && slices.Contains(strings.Split(kind[2], ","), "memory"):
		mount.version = 1
	}
	return mount, mount.version != 0
}

// allowed returns the group's limit, with as much of the machine's swap as it may use.
func (g cgroup) allowed(files fs.FS, swap int64) (bytes int64, limited bool) {
	if g.version == 2 {
		memory, limited := g.readLimit(files, "memory.max")
		if mostSwap, ok := g.readLimit(files, "memory.swap.max"); ok {
			swap = min(swap, mostSwap)
		}
		return memory + swap, limited
	}
	memory, limited := g.readLimit(files, "memory.limit_in_bytes")
	if withSwap, ok := g.readLimit(files, "memory.memsw.limit_in_bytes"); ok {
		return min(memory+swap, withSwap), limited
	}
	return memory + swap, limited
}

// used returns what the group's processes hold, without the file cache, which the kernel can drop.
func (g cgroup) used(files fs.FS) int64 {
	stat := readCounts(files, path.Join(g.dir, "memory.stat"))
	if g.version == 2 {
		return stat["anon"] + stat["shmem"]
	}
	return stat["total_rss"] + stat["total_shmem"]
}

// readLimit reads a file of one number. For no limit, version 2 writes "max",
// and version 1 a number near the largest.
func (g cgroup) readLimit(files fs.FS, name string) (bytes int64, limited bool) {
	text, _ := fs.ReadFile(files, path.Join(g.dir, name))
	bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	if err != nil || bytes >= 1<<62 {
		return 0, false
	}
	return bytes, true
}

// readCounts reads lines of the forms "name bytes" and "name: number kB", as bytes by name.
func readCounts(files fs.FS, name string) map[string]int64 {
	counts := map[string]int64{}
	for _, line := range readLines(files, name) {
		fields := strings.Fields(line)
		if len(fields) < 2 {
			continue
		}
		count, err := strconv.ParseInt(fields[1], 10, 64)
		if err != nil {
			continue
		}
		if fields[len(fields)-1] == "kB" {
			count <<= 10
		}
		counts[strings.TrimSuffix(fields[0], ":")] = count
	}
	return counts
}

// readLines takes a file that cannot be read for an empty one, which sets no limit.
func readLines(files fs.FS, name string) []string {
	text, _ := fs.ReadFile(files, name)
	return strings.Split(string(text), "\n")
}
