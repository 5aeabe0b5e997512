// Package lang reads models written in the .rdc language.
package lang

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// Program is a parsed .rdc file. It is immutable.
type Program struct {
	name, source string
	stages       [][]string
}

var stage = regexp.MustCompile(`^\s*(?:(flatten|relu)|dense\((\d+|outputs)\))\s*$`)

// Parse reads a program. So far that is a sequence of flatten, dense and relu.
func Parse(filename string, source []byte) (*Program, error) {
	p := &Program{name: strings.TrimSuffix(filepath.Base(filename), ".rdc"), source: string(source)}
	for text := range strings.SplitSeq(strings.TrimPrefix(p.source, "model ="), ";") {
		match := stage.FindStringSubmatch(text)
		if match == nil {
			return nil, fmt.Errorf("%s: unknown layer %q", filename, text)
		}
		p.stages = append(p.stages, match)
	}
	return p, nil
}

// ParseFile is [Parse] on a file's content.
func ParseFile(path string) (*Program, error) {
	source, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, source)
}

// Name is the file's name, without its folder and ".rdc".
func (p *Program) Name() string { return p.name }

// Source is the program's text.
func (p *Program) Source() string { return p.source }

// Loss returns the declared loss, or nil.
func (p *Program) Loss() models.Loss { return nil }

// Reconstructs reports whether the target is the input.
func (p *Program) Reconstructs() bool { return false }

// Input returns the type of one example when there is no data, and whether the
// file declares it. If it does not, the type is a guess.
func (p *Program) Input() (rdc.Type, bool) { return rdc.F32.Of(28, 28), true }

// Outputs returns the number of outputs when there is no data.
func (p *Program) Outputs() int { return 10 }

type network struct {
	models.Layer
	program *Program
}

// Network returns the model for so many classes or regression outputs.
func (p *Program) Network(outputs int) models.Layer {
	var layers []models.Layer
	for _, match := range p.stages {
		switch width, err := strconv.Atoi(match[2]); {
		case match[1] == "flatten":
			layers = append(layers, models.Flatten())
		case match[1] == "relu":
			layers = append(layers, models.ReLU())
		case err == nil:
			layers = append(layers, models.Dense(width))
		default:
			layers = append(layers, models.Dense(outputs))
		}
	}
	return network{models.Sequential(layers...), p}
}

// ProgramOf returns the program whose [Program.Network] made a layer, or nil.
func ProgramOf(layer models.Layer) *Program {
	n, _ := layer.(network)
	return n.program
}
