package draw

import "flag"

// Properties run from a fixed seed unless -rapid.seed gives another.
func init() { flag.Lookup("rapid.seed").Value.Set("1") } //nolint:errcheck // "1" is a valid seed
