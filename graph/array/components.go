package array

import (
	"fmt"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// Classes is a partition of the indices of an array. The classes are numbered
// in the order of their first members.
type Classes struct {
	Of    []int32 // the class of each index
	First []int32 // the first member of each class
}

// Components returns the connected components of the graph with an edge between
// left[i] and right[i] for each i. Goroutines share one union-find forest and
// unite the ends of their edges; a prefix sum then numbers the roots.
func Components(left, right []int32, vertices int) (Classes, error) {
	if len(left) != len(right) {
		return Classes{}, fmt.Errorf("edges have %d left ends but %d right ends", len(left), len(right))
	}
	for _, ends := range [...][]int32{left, right} {
		if err := checkIndex(ends, vertices); err != nil {
			return Classes{}, err
		}
	}
	forest := bulk.NewForest(vertices)
	bulk.Each(len(left), func(low, high int) {
		for i := low; i < high; i++ {
			forest.Unite(left[i], right[i])
		}
	})
	return numberTrees(forest)
}

func numberTrees(f bulk.Forest) (Classes, error) {
	rootsBefore, err := scan(len(f), func(into []int32, low int) (roots int64, _ error) {
		for i := range into {
			if int(f[low+i]) == low+i {
				roots++
			}
			into[i] = int32(roots)
		}
		return roots, nil
	})
	if err != nil {
		return Classes{}, err
	}
	classes := Classes{bulk.Unset(len(f)), bulk.Unset(int(rootsBefore[len(f)]))}
	bulk.Each(len(f), func(low, high int) {
		for vertex := int32(low); vertex < int32(high); vertex++ {
			root := f.Root(vertex)
			classes.Of[vertex] = rootsBefore[root]
			if root == vertex {
				classes.First[rootsBefore[root]] = root
			}
		}
	})
	return classes, nil
}
