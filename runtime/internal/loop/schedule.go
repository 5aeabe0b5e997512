package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// One pass over a tile can compute instructions that have the same span and size of lane,
// unless one needs a reduction that another makes. Scheduling sorts instructions into
// few such runs. Time is divided into rounds, in each of which every class of
// instruction has a turn: first copies that gather operands, then the spans from
// small to large. An instruction joins the latest run of its class if that is late enough
// for what it depends on, and otherwise starts a run at its class's next turn.

// run is instructions that can share one pass over a tile.
type run []instruction

// mostLinks keeps a routine within the instruction cache.
const mostLinks = 256

// classes is the number of turns in a round: one for instructions that have no formula,
// and one for each span on lanes of each size.
const classes = 1 + 4*2

func classOf(span exec.Span, laneSize int) int {
	order := [...]int{exec.Single: 0, exec.Across: 1, exec.Down: 2, exec.Whole: 3}[span]
	// Wide lanes go first, since indices and random numbers feed float32 more often than the reverse.
	return 1 + 2*order + (8-laneSize)/4
}

type scheduler struct {
	*compiler
	latest   [classes]int         // the turn of each class's latest run
	ready    []int                // for each slot, the first turn that may read it
	laneSize []int                // on which each slot was computed
	lastRead map[exec.Address]int // the last turn that reads the memory at an origin
}

func (c *compiler) schedule(list []instruction) []run {
	if len(list) == 0 {
		return nil
	}
	s := &scheduler{compiler: c, ready: make([]int, len(c.slots)), laneSize: make([]int, len(c.slots)), lastRead: map[exec.Address]int{}}
	byTurn := map[int]run{}
	var turns []int
	for _, in := range list {
		turn := s.place(in)
		if byTurn[turn] == nil {
			turns = append(turns, turn)
		}
		byTurn[turn] = append(byTurn[turn], in)
	}
	slices.Sort(turns)
	var runs []run
	for _, turn := range turns {
		longest := mostLinks
		if byTurn[turn][0].formula == nil {
			longest = 1
		}
		runs = slices.AppendSeq(runs, slices.Chunk(byTurn[turn], longest))
	}
	return runs
}

// place returns an instruction's turn. Within a turn, instructions keep their order.
func (s *scheduler) place(in instruction) int {
	result, args := in.Slots[0], in.Slots[1:]
	earliest := 0
	for _, arg := range args {
		earliest = max(earliest, s.ready[arg])
	}
	if to := &s.slots[result]; to.Written {
		earliest = max(earliest, s.lastRead[s.origin(to.Address)])
	}
	class := 0
	if in.formula != nil {
		s.laneSize[result] = s.laneSizeOf(in)
		class = classOf(in.Span, s.laneSize[result])
	}
	turn := earliest + (class-earliest%classes+classes)%classes
	if in.formula != nil {
		turn = max(turn, s.latest[class])
		s.latest[class] = turn
	}

	for _, arg := range args {
		if from := &s.slots[arg]; from.Written {
			origin := s.origin(from.Address)
			s.lastRead[origin] = max(s.lastRead[origin], turn)
		}
	}
	if result != 0 {
		s.ready[result] = turn
	}
	if in.formula != nil && (in.formula.Identity != nil || s.slots[result].isTotal && in.Span == exec.Whole) {
		s.ready[result]++ // a reduction is complete only when its pass is over
	}
	return turn
}

// laneSizeOf lets work on booleans, which suits any lanes, stay with what made them.
func (s *scheduler) laneSizeOf(in instruction) int {
	if in.formula.Type == kernel.Bool && in.formula.Result == kernel.Bool {
		return max(4, s.laneSize[in.Slots[1]])
	}
	return in.formula.LaneSize()
}
