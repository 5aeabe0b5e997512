package rewrite

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph"
)

// ErrStepLimit is the error when a rule still matches after the last step allowed.
var ErrStepLimit = errors.New("the rules still match at the step limit")

// Normalize rewrites the host until no rule matches, and returns the result and the
// number of steps. If that would take more than limit steps, it returns the diagram
// so far along with [ErrStepLimit]. It works from the target towards the source,
// and always takes the same steps for the same arguments.
//
// The host is edited in place, on a copy, and only what a step adds is searched
// again. So if each input of a left side has a path to each of its outputs, a step
// takes amortised logarithmic time. Other left sides also pay to search the stretch
// of the host between their ends for a path that would break convexity.
// Disconnected ones pay for each combination of parts that such a path rules out,
// which for two parts along one long chain is quadratic.
func Normalize(host *graph.Diagram, limit int, rules ...*Rule) (result *graph.Diagram, steps int, err error) {
	if limit < 0 {
		return nil, 0, fmt.Errorf("the step limit is %d, but cannot be negative", limit)
	}
	for i, rule := range rules {
		if rule == nil || rule.left == nil {
			return nil, 0, fmt.Errorf("rule %d: %w", i, errNoRule)
		}
		if len(rule.left.nodes) == firstOperation {
			return nil, 0, fmt.Errorf("rule %d has an empty left side, so it never stops matching", i)
		}
	}
	n, err := newNet("the host", host)
	if err != nil {
		return nil, 0, err
	}
	// A step can cut the path that kept a distant match from being convex, so only
	// a sweep that changes nothing proves that the end is reached.
	var stopped error
	for changed := true; changed && stopped == nil; {
		var made int
		made, stopped = newSweep(n, rules).run(limit - steps)
		steps += made
		changed = made > 0
	}
	result, err = n.diagram()
	if err != nil {
		return nil, steps, err
	}
	return result, steps, stopped
}

// A sweep tries every rule at every node, including those that it adds.
type sweep struct {
	host     *net
	rules    []*Rule
	matchers []*matcher
	// Nodes of left sides, by kind. A part that fits the host as the sweep found it
	// is met at its root. One that fits later holds a new node, in any role.
	roots, roles map[int][]role
}

type role struct{ rule, node int }

func newSweep(host *net, rules []*Rule) *sweep {
	s := &sweep{host: host, rules: rules, roots: map[int][]role{}, roles: map[int][]role{}}
	for i, rule := range rules {
		m := newMatcher(rule.left, host)
		s.matchers = append(s.matchers, m)
		for id := range rule.left.inOrder {
			kind := rule.left.nodes[id].kind
			s.roles[kind] = append(s.roles[kind], role{i, id})
			if id == m.roots[m.partOf[id]] {
				s.roots[kind] = append(s.roots[kind], role{i, id})
			}
		}
	}
	return s
}

func (s *sweep) run(limit int) (steps int, err error) {
	firstNew := len(s.host.nodes)
	var stack []int
	for id := range s.host.inOrder {
		stack = append(stack, id)
	}
	for len(stack) > 0 {
		id := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		roles := s.roots
		if id >= firstNew {
			roles = s.roles
		}
		rule, found := s.find(id, roles[s.host.nodes[id].kind])
		if !found {
			continue
		}
		if steps == limit {
			return steps, ErrStepLimit
		}
		added := len(s.host.nodes)
		s.matchers[rule].replace(s.rules[rule].right)
		steps++
		for ; added < len(s.host.nodes); added++ {
			stack = append(stack, added)
		}
	}
	return steps, nil
}

// find looks for a match in which a node has one of the given roles, and leaves it
// embedded. A part that fits without the others is remembered for when they appear.
func (s *sweep) find(id int, roles []role) (rule int, found bool) {
	for _, role := range roles {
		m := s.matchers[role.rule]
		here := site{role.node, id}
		if m.embed(here) != fits {
			continue
		}
		part := m.partOf[role.node]
		for range m.completions(part) {
			return role.rule, true
		}
		m.release(0)
		if len(m.roots) > 1 {
			m.sites[part] = append(m.sites[part], here)
		}
	}
	return 0, false
}
