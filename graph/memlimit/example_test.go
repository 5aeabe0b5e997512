package memlimit_test

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph/memlimit"
)

func ExampleCheck() {
	fmt.Println(memlimit.Check("a row", 4<<10))
	if refusal, ok := errors.AsType[*memlimit.Error](memlimit.Check("the table", 1<<50)); ok {
		fmt.Println("no room for", refusal.What)
	}
	// Output:
	// <nil>
	// no room for the table
}
