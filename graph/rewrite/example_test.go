package rewrite_test

import (
	"fmt"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/rewrite"
)

// Five negations in a row come to one.
func Example() {
	const bit, not = 0, 0
	one := []graph.Label{bit}
	wire, _ := graph.Identity(one)
	once, _ := graph.Singleton(not, one, one)
	twice, _ := graph.Compose(once, once)
	host, _ := graph.Compose(twice, twice)
	host, _ = graph.Compose(host, once)

	matches, _ := rewrite.Matches(twice, host)
	for match := range matches {
		fmt.Println("a pair at", match.Operations)
	}
	cancel, _ := rewrite.NewRule(twice, wire)
	result, steps, _ := rewrite.Normalize(host, 100, cancel)
	fmt.Println(steps, "steps:", graph.Isomorphic(result, once))
	// Output:
	// a pair at [0 1]
	// a pair at [1 2]
	// a pair at [2 3]
	// a pair at [3 4]
	// 2 steps: true
}
