package syntax

import (
	"slices"
	"strconv"
	"strings"
)

// MaxInteger keeps every integer exact as a float64.
const MaxInteger = 1<<53 - 1

// The operators from the loosest to the tightest, after ";" and "&".
const (
	orLevel = iota + 1
	andLevel
	notLevel
	comparisonLevel
	sumLevel
	productLevel
	signLevel
	powerLevel
)

var levels = map[string]int{
	"or": orLevel, "and": andLevel,
	"==": comparisonLevel, "!=": comparisonLevel, "<": comparisonLevel, "<=": comparisonLevel, ">": comparisonLevel, ">=": comparisonLevel,
	"+": sumLevel, "-": sumLevel,
	"*": productLevel, "/": productLevel, "//": productLevel, "%": productLevel, "@": productLevel,
	"**": powerLevel,
}

// node makes an expression, and keeps the tree shallow enough to recurse on.
func (p *parser) node(kind Kind, at Pos, text string, operands ...*Expr) *Expr {
	e := &Expr{Kind: kind, At: at, Text: text, Operands: operands}
	for _, operand := range operands {
		if operand != nil {
			e.height = max(e.height, operand.height+1)
		}
	}
	p.checkNesting(at, e.height)
	return e
}

// expressions reads one expression, or several as a list.
func (p *parser) expressions() *Expr { return p.separated(List, ",", p.expression) }

func (p *parser) expression() *Expr {
	return p.separated(Chain, ";", func() *Expr {
		return p.separated(Chain, "&", func() *Expr { return p.operation(orLevel) })
	})
}

func (p *parser) separated(kind Kind, separator string, item func() *Expr) *Expr {
	at, items := p.peek().at, []*Expr{item()}
	for p.accept(separator) {
		items = append(items, item())
	}
	if len(items) == 1 {
		return items[0]
	}
	return p.node(kind, at, separator, items...)
}

// operation reads an expression whose operators are of the given level or tighter.
func (p *parser) operation(level int) *Expr {
	defer p.nest()()
	var e *Expr
	switch t := p.peek(); {
	case p.accept("-"):
		e = p.node(Operator, t.at, t.kind, p.operation(signLevel))
	case level <= notLevel && p.accept("not"):
		e = p.node(Operator, t.at, t.kind, p.operation(notLevel))
	default:
		e = p.postfix(p.primary())
	}
	for levels[p.peek().kind] >= level {
		t := p.next()
		// Only "**" groups to the right.
		e = p.node(Operator, t.at, t.kind, e, p.operation(min(levels[t.kind]+1, powerLevel)))
		if levels[t.kind] == comparisonLevel && levels[p.peek().kind] == comparisonLevel {
			p.Failf(p.peek().at, `comparisons do not chain: join them with "and"`)
		}
	}
	return e
}

func (p *parser) primary() *Expr {
	switch t := p.peek(); {
	case t.kind == nameToken:
		return p.name()
	case p.accept(numberToken):
		return &Expr{Kind: Literal, At: t.at, Value: p.number(t)}
	case p.accept(stringToken):
		return &Expr{Kind: Literal, At: t.at, Value: strings.Trim(t.text, `"`)}
	case p.accept("("):
		e := p.expressions()
		p.expect(")")
		return e
	case p.accept("["):
		var items []*Expr
		p.commas("]", func() { items = append(items, p.expression()) })
		return p.node(List, t.at, "", items...)
	}
	p.unexpected("a value or a layer")
	return nil
}

func (p *parser) number(t token) any {
	x, err := strconv.ParseFloat(strings.ReplaceAll(t.text, "_", ""), 64)
	whole := !strings.ContainsAny(t.text, ".eE")
	if err != nil || whole && x > MaxInteger {
		p.Failf(t.at, "the number %s is too large", t.text)
	}
	if whole {
		return int(x)
	}
	return x
}

func (p *parser) postfix(e *Expr) *Expr {
	for {
		operands := []*Expr{e}
		switch t := p.peek(); {
		case p.accept("("):
			p.commas(")", func() { operands = append(operands, p.argument(operands[len(operands)-1])) })
			e = p.node(Call, e.At, "", operands...)
		case p.accept("["):
			p.commas("]", func() { operands = append(operands, p.subscript()) })
			e = p.node(Index, t.at, "", operands...)
		default:
			return e
		}
	}
}

func (p *parser) argument(previous *Expr) *Expr {
	var keyword *Expr
	if p.peek().kind == nameToken && p.tokens[1].kind == "=" {
		keyword = p.name()
		p.next()
	} else if previous.Keyword != nil {
		p.Failf(p.peek().at, "an argument without a name cannot follow one with a name")
	}
	e := p.expression()
	e.Keyword = keyword
	return e
}

func (p *parser) subscript() *Expr {
	at := p.peek().at
	if p.accept("...") {
		return &Expr{Kind: Ellipsis, At: at}
	}
	bounds := make([]*Expr, 3)
	if p.peek().kind != ":" {
		if bounds[0] = p.expression(); p.peek().kind != ":" {
			return bounds[0]
		}
	}
	for i := 1; i < len(bounds) && p.accept(":"); i++ {
		if !slices.Contains([]string{":", ",", "]"}, p.peek().kind) {
			bounds[i] = p.expression()
		}
	}
	return p.node(Range, at, "", bounds...)
}
