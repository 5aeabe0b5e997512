package gradcheck

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
)

const (
	// budget is the work, in elements, that the samples at one point may take.
	// The interpreter does it in about two seconds.
	budget = 400_000_000
	// However costly, an input gets its most suspect element and one direction.
	fewSamples, manySamples = 1, 1024
	// No more than so many of the samples are chosen for their size.
	largestSamples = 16
)

// finding is the comparisons for one input at one point.
type finding struct {
	point       *point
	input       int
	comparisons []comparison
	directions  int  // how many of the comparisons are not of one element
	excused     bool // by a kink: the comparisons are those made beside it
}

func (f *finding) agrees() bool {
	return !slices.ContainsFunc(f.comparisons, func(c comparison) bool { return !c.agrees() })
}

// examine compares the gradients of some inputs, several inputs at a time.
func (p *point) examine(inputs []int) []*finding {
	findings, jobs := make([]*finding, len(inputs)), make([]func(), len(inputs))
	for k, input := range inputs {
		jobs[k] = func() { findings[k] = p.examineInput(input) }
	}
	p.together(jobs...)
	return findings
}

// together runs jobs on as many goroutines as the options allow, and waits.
func (c *checker) together(jobs ...func()) {
	threads := c.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	slots := make(chan struct{}, threads)
	var group sync.WaitGroup
	for _, job := range jobs {
		slots <- struct{}{}
		group.Go(func() {
			job()
			<-slots
		})
	}
	group.Wait()
}

// examineInput stops at the first disagreement of a large input, because each
// comparison is costly there and one is enough.
func (p *point) examineInput(input int) *finding {
	f, random := &finding{point: p, input: input}, p.random(forProbes, input)
	gradient := p.compiled[input]
	elements := chooseElements(gradient, p.samples(), random)
	sampled := len(elements) < len(gradient)
	if suspect := p.worstCompiled(input); sampled && !slices.Contains(elements, suspect) {
		elements[len(elements)-1] = suspect
	}
	for _, i := range elements {
		c := p.compare(element(input, i))
		if f.comparisons = append(f.comparisons, c); sampled && !c.agrees() {
			return f
		}
	}
	for sampled && f.directions < min(2, len(elements)/2+1) && f.agrees() {
		weights := randomWeights(random, len(gradient))
		for i, x := range p.inputs[input].Floats {
			weights[i] *= scaleOf(x)
		}
		c := p.compare(probe{input, 0, weights})
		f.comparisons, f.directions = append(f.comparisons, c), f.directions+1
		if suspect, found := p.worstRule(c); found && f.directions == 1 {
			f.comparisons = append(f.comparisons, p.compare(element(input, suspect)))
		}
	}
	return f
}

// One slightly wrong element can hide in the float32 rounding of all the others.
// The interpreted gradient has no such rounding, so it serves to find suspects.

// worstCompiled returns the element at which the compiler and the interpreter
// differ most.
func (p *point) worstCompiled(input int) (worst int) {
	largest := 0.0
	for i, g := range p.compiled[input] {
		c := comparison{compiled: g, numeric: p.interpreted[input][i], tolerance: p.allowed[input][i]}
		if c.excess() > largest {
			worst, largest = i, c.excess()
		}
	}
	return worst
}

// worstRule looks for an element at which the interpreted gradient is wrong, if
// a direction that agrees suggests that there is one.
func (p *point) worstRule(c comparison) (worst int, found bool) {
	along, gap := c.probe, c.dot(p.interpreted)-c.numeric
	if !c.agrees() || math.Abs(gap) <= c.tolerance/100+p.slopeError(firstStep) {
		return 0, false
	}
	for len(along.weights) > 1 {
		left, right := along.halves()
		if leftGap := left.dot(p.interpreted) - p.slope(left, firstStep); math.Abs(leftGap) >= math.Abs(gap-leftGap) {
			along, gap = left, leftGap
		} else {
			along, gap = right, gap-leftGap
		}
	}
	return along.first, true
}

func element(input, i int) probe { return probe{input, i, []float64{1}} }

func (p *point) samples() int {
	if p.Samples > 0 {
		return p.Samples
	}
	return min(max(budget/2/max(1, p.smooth.work)/len(p.Inputs), fewSamples), manySamples)
}

// chooseElements returns every position of a small gradient. Of a large one it
// returns the largest quarter of count, NaNs first, and the rest at random.
func chooseElements(gradient []float64, count int, random *rand.Rand) []int {
	order := random.Perm(len(gradient))
	if len(gradient) <= count {
		slices.Sort(order)
		return order
	}
	size := func(i int) float64 {
		if math.IsNaN(gradient[i]) {
			return math.Inf(1)
		}
		return math.Abs(gradient[i])
	}
	for k := range min((count+3)/4, largestSamples) {
		largest := k
		for j := k; j < len(order); j++ {
			if size(order[j]) > size(order[largest]) {
				largest = j
			}
		}
		order[k], order[largest] = order[largest], order[k]
	}
	return order[:count]
}

// worst returns the comparison of one element that disagrees most. A direction
// that disagrees is halved, again and again, keeping the half that is further out.
func (f *finding) worst() comparison {
	var worst comparison
	for _, c := range f.comparisons {
		if (len(c.weights) == 1 || !c.agrees()) && (worst.weights == nil || c.excess() > worst.excess()) {
			worst = c
		}
	}
	if len(worst.weights) == 1 {
		return worst
	}
	for len(worst.weights) > 1 {
		left, right := worst.halves()
		worst = f.point.compare(left)
		if other := f.point.compare(right); other.excess() > worst.excess() {
			worst = other
		}
	}
	return f.point.compare(element(worst.input, worst.first))
}
