package pool

import (
	"flag"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// threads is the size of a full team, however few cores there are.
const threads = 4

func TestMain(m *testing.M) {
	if flag.Parse(); testing.Short() {
		return // threads that spin for each other would crawl on an emulator's one core
	}
	runtime.GOMAXPROCS(threads)
	m.Run()
}

type jobFunc func(task, worker int)

func (f jobFunc) Do(task, worker int) { f(task, worker) }

// tally counts in plain memory, so that the race detector checks that For
// orders every task before its return, and each worker's tasks among themselves.
type tally struct {
	byTask   []int
	byWorker [threads]int
	busy     [threads]atomic.Bool
	clashed  atomic.Bool
}

func (c *tally) Do(task, worker int) {
	if c.busy[worker].Swap(true) {
		c.clashed.Store(true)
	}
	c.byTask[task]++
	c.byWorker[worker]++
	if task%16 == 5 {
		runtime.Gosched() // lets others steal, and overlap with this task
	}
	c.busy[worker].Store(false)
}

// exercise borrows workers many times over, for jobs of many sizes.
func exercise(t *testing.T, team *Team) {
	for round := range 300 {
		team.Begin()
		for _, tasks := range []int{0, 1, 2, 3, threads + 1, round} {
			c := &tally{byTask: make([]int, tasks)}
			team.For(tasks, c)
			for task, count := range c.byTask {
				if count != 1 {
					t.Errorf("task %d of %d ran %d times", task, tasks, count)
				}
			}
			assert.False(t, c.clashed.Load(), "two calls overlapped as one worker")
			for _, count := range c.byWorker[team.Size():] {
				assert.Zero(t, count, "a worker's index was outside the team")
			}
		}
		team.End()
	}
}

func TestEveryTaskRunsOnce(t *testing.T) {
	for size := 1; size <= threads; size++ {
		exercise(t, New(size))
	}
}

func TestTeamsCompeteForWorkers(t *testing.T) {
	var group sync.WaitGroup
	for i := range 6 {
		group.Go(func() { exercise(t, New(2+i%3)) })
	}
	group.Wait()
}

func TestSizeIsLimitedByGOMAXPROCS(t *testing.T) {
	for asked, want := range map[int]int{0: threads, 1: 1, 3: 3, 1000: threads} {
		assert.Equal(t, want, New(asked).Size())
	}
	assert.Len(t, allWorkers(), threads-1)
}

func TestATeamWithoutWorkersGoesOnAlone(t *testing.T) {
	greedy, team := New(0), New(0)
	greedy.Begin()
	defer greedy.End()
	team.Begin()
	defer team.End()
	c := &tally{byTask: make([]int, 50)}
	team.For(50, c)
	assert.Equal(t, [threads]int{50}, c.byWorker)
}

// eventually waits for what another goroutine is bound to do. Its limit only
// turns a hang into a failure.
func eventually(t *testing.T, what string, happened func() bool) {
	assert.Eventually(t, happened, time.Minute, time.Millisecond, what)
}

func TestSleepersAreWoken(t *testing.T) {
	team := New(0)
	for range 3 {
		for _, w := range allWorkers() {
			eventually(t, "an idle worker sleeps", w.asleep.Load)
		}
		var started atomic.Int32
		team.Begin()
		team.For(threads, jobFunc(func(_, worker int) {
			started.Add(1)
			eventually(t, "every worker takes a task", func() bool { return started.Load() == threads })
			if worker == 1 {
				eventually(t, "the waiting caller sleeps", team.caller.asleep.Load)
			}
		}))
		team.End()
	}
}

func TestAStalledWorkersTasksAreStolen(t *testing.T) {
	const tasks = 40
	team := New(2)
	team.Begin()
	defer team.End()
	var finished atomic.Int32
	team.For(tasks, jobFunc(func(task, _ int) {
		if task == tasks/2 { // the first of the second share
			eventually(t, "the other tasks finish", func() bool { return finished.Load() == tasks-1 })
		}
		finished.Add(1)
	}))
}

func TestRunningAllocatesNothing(t *testing.T) {
	team, c := New(0), &tally{byTask: make([]int, 64)}
	require.Zero(t, testing.AllocsPerRun(100, func() {
		team.Begin()
		team.For(len(c.byTask), c)
		team.End()
	}))
}
