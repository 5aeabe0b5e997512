package interp

import (
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang/internal/syntax"
)

// frame is one run of a block.
type frame struct {
	place
	locals map[string]value
	rounds string // the number of each enclosing loop's round, as in ".2.0"
}

func (p place) runBlock(block *function, at syntax.Pos, args []argument) value {
	f := frame{place: p, locals: map[string]value{}}
	if at != block.block.At {
		f.caller = &caller{block.name, at, p.caller}
	}
	for i, parameter := range block.block.Parameters {
		if args[i].value == nil {
			args[i].value = f.evaluate(parameter.Default)
		}
		f.locals[parameter.Name.Text] = args[i].value
	}
	for i, parameter := range block.block.Parameters {
		if pattern := parameter.Pattern; pattern != nil {
			if reason := f.mismatch(pattern, args[i].value); reason != "" {
				p.failf(args[i].at, "%s is %s, which does not fit %s: %s", args[i].name, describe(args[i].value), spell(pattern), reason)
			}
		}
	}
	return f.execute(block.block.Body)
}

// execute returns the value of the return statement that it reaches, or nil.
func (f frame) execute(body []*syntax.Statement) (result value) {
	for _, s := range body {
		switch s.Keyword {
		case "=":
			f.assign(s)
		case "param":
			f.locals[s.Names[0].Text] = f.param(s)
		case "if":
			if f.holds(s) {
				result = f.execute(s.Body)
			} else {
				result = f.execute(s.Else)
			}
		case "for":
			result = f.loop(s)
		case "return":
			result = f.evaluate(s.Value)
		case "fail":
			f.fail(s)
		}
		if result != nil {
			break
		}
	}
	return result
}

func (f frame) assign(s *syntax.Statement) {
	values := list{f.evaluate(s.Value)}
	if len(s.Names) > 1 {
		values = items(values[0])
	}
	if len(values) != len(s.Names) {
		f.failf(s.At, "there are %d names but %s: %s", len(s.Names), plural(len(values), "value"), describe(values))
	}
	for i, name := range s.Names {
		f.locals[name.Text] = values[i]
	}
}

func (f frame) holds(s *syntax.Statement) bool {
	condition := f.argument(s.Value, "the condition")
	if s.Type != nil {
		return f.mismatch(s.Type, condition.value) == ""
	}
	return f.toBool(condition)
}

func (f frame) loop(s *syntax.Statement) value {
	outer := f.rounds
	for i, item := range as[list](f.place, f.argument(s.Value, `what follows "in"`), "a list such as range(3)") {
		f.spend(s.At, 1)
		f.locals[s.Names[0].Text], f.rounds = item, outer+"."+strconv.Itoa(i)
		if result := f.execute(s.Body); result != nil {
			return result
		}
	}
	return nil
}

func (f frame) fail(s *syntax.Statement) {
	const shown = 32
	var words []string
	parts := items(f.evaluate(s.Value))
	for _, part := range parts[:min(len(parts), shown)] {
		word, ok := part.(string)
		if !ok {
			word = describe(part)
		}
		words = append(words, word)
	}
	f.failf(s.At, "%s", strings.Join(words, " "))
}

func (f frame) param(s *syntax.Statement) tensor {
	name, t := s.Names[0].Label+f.rounds, f.toType(f.argument(s.Type, "a param's type"))
	if t.DType != f.float {
		f.failf(s.Names[0].At, "param %s is %v, but this model's weights are %v: write float[…], which suits any model", name, t, f.float)
	}
	f.operate(s.At, 1)
	f.reserve(s.At, "param "+name, float64(t.Size()))
	start := models.Constant(0)
	if s.Value != nil {
		start = f.toInitializer(f.argument(s.Value, "a param's first value"), float64(t.Size()))
	} else if t.Rank() >= 2 {
		start = models.GlorotUniform()
	}
	if f.rehearsal {
		start = blank
	}
	weight := f.scope.Param(name, start, t.Shape...)
	f.check(s.At)
	return weight
}

func blank(*rand.Rand, []float64, []int) {}
