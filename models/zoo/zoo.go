package zoo

import (
	"embed"
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/lang"
)

//go:embed *.rdc
var files embed.FS

// Names lists the models in alphabetical order.
func Names() []string {
	entries, _ := files.ReadDir(".") // an embedded folder can always be read
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".rdc")
	}
	return names
}

// Find returns the model of the given name.
func Find(name string) (*lang.Program, error) {
	if !slices.Contains(Names(), name) {
		return nil, fmt.Errorf("there is no model %q: the zoo has %s", name, strings.Join(Names(), ", "))
	}
	source, err := files.ReadFile(name + ".rdc")
	if err != nil {
		return nil, err
	}
	return lang.Parse(name+".rdc", source)
}
