package runtime

import (
	"slices"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// hashedBytes is the most that one task hashes, in a few microseconds.
const hashedBytes = 128 << 10

// Fingerprint hashes the weights that anything was prepared from. A caller who
// cannot know whether they were written needs a Refresh only if this has changed.
func (p *Prepared) Fingerprint() uint64 {
	if len(p.sources) == 0 {
		return 0
	}
	// A small batch takes hardly longer than reading the weights, so the run's threads share large ones.
	threads := 1
	if slices.ContainsFunc(p.sources, func(piece []byte) bool { return len(piece) == hashedBytes }) {
		threads = p.threads
	}
	job := &hashing{pieces: p.sources}
	team := pool.New(threads)
	team.Begin()
	defer team.End()
	team.For(len(job.pieces), job)
	return job.sum.Load()
}

// hashing adds up the hashes of some pieces. Each is seeded by its number, so that moving one changes the sum.
type hashing struct {
	pieces [][]byte
	sum    atomic.Uint64
}

// Do implements [pool.Job].
func (h *hashing) Do(task, _ int) { h.sum.Add(xxh3.HashSeed(h.pieces[task], uint64(task))) }
