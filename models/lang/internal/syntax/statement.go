package syntax

type parser struct {
	*Source
	tokens []token
	depth  int
}

// Parse returns a source's definitions: blocks and assignments.
func Parse(s *Source) (definitions []*Statement, err error) {
	err = Catch(func() {
		p := &parser{Source: s, tokens: scan(s)}
		definitions = p.lines(fileEnd, p.definition)
	})
	return definitions, err
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.peek()
	if t.kind != fileEnd {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) accept(kind string) bool {
	found := p.peek().kind == kind
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(kind string) token {
	if p.peek().kind != kind {
		if len(kind) <= len("in") {
			kind = `"` + kind + `"`
		}
		p.unexpected(kind)
	}
	return p.next()
}

func (p *parser) unexpected(wanted string) {
	p.Failf(p.peek().at, "expected %s, not %v%s", wanted, p.peek(), p.habit())
}

// nest counts a level until its result is called.
func (p *parser) nest() func() {
	p.depth++
	p.checkNesting(p.peek().at, p.depth)
	return func() { p.depth-- }
}

func (p *parser) checkNesting(at Pos, depth int) {
	if depth > MaxNesting {
		p.Failf(at, "this is nested more than %d deep", MaxNesting)
	}
}

// lines reads a statement from each line, up to and including the closer.
func (p *parser) lines(closer string, statement func() *Statement) []*Statement {
	var statements []*Statement
	for p.accept(lineEnd); !p.accept(closer); {
		if p.peek().kind == fileEnd {
			p.expect(closer)
		}
		statements = append(statements, statement())
		if kind := p.peek().kind; kind != closer && kind != fileEnd {
			p.expect(lineEnd)
		}
	}
	return statements
}

func (p *parser) definition() *Statement {
	switch t := p.peek(); {
	case t.kind == nameToken:
		if p.tokens[1].kind == nameToken {
			p.Failf(t.at, `expected "block" or "%s =", not %v`, t.text, t)
		}
		s := &Statement{Keyword: "=", At: t.at, Names: []*Expr{p.name()}}
		p.expect("=")
		s.Value = p.expressions()
		return s
	case !p.accept("block"):
		p.unexpected("a block, or a definition such as model = …")
	}
	s := &Statement{Keyword: "block", At: p.peek().at, Names: []*Expr{p.name()}}
	p.expect("(")
	p.commas(")", func() {
		s.Parameters = append(s.Parameters, Parameter{p.name(), p.after(":"), p.after("=")})
	})
	s.Body = p.body()
	return s
}

func (p *parser) body() []*Statement {
	defer p.nest()()
	p.accept(lineEnd)
	p.expect("{")
	return p.lines("}", p.statement)
}

func (p *parser) statement() *Statement {
	s := &Statement{Keyword: p.peek().kind, At: p.peek().at}
	switch {
	case p.accept("return"), p.accept("fail"):
		s.Value = p.expressions()
	case p.accept("param"):
		s.Names = []*Expr{p.name()}
		p.expect(":")
		s.Type, s.Value = p.expression(), p.after("=")
	case p.accept("for"):
		s.Names = []*Expr{p.name()}
		p.expect("in")
		s.Value, s.Body = p.expression(), p.body()
	case p.accept("if"):
		defer p.nest()()
		s.Value, s.Type, s.Body = p.expression(), p.after("is"), p.body()
		if !p.accept("else") {
			break
		}
		if p.peek().kind == "if" {
			s.Else = []*Statement{p.statement()}
		} else {
			s.Else = p.body()
		}
	case s.Keyword == nameToken && (p.tokens[1].kind == "=" || p.tokens[1].kind == ","):
		for more := true; more; more = p.accept(",") {
			s.Names = append(s.Names, p.name())
		}
		s.Keyword, s.Value = p.expect("=").kind, p.expressions()
	default:
		p.unexpected("an assignment, param, if, for, return or fail")
	}
	return s
}

func (p *parser) name() *Expr {
	t := p.expect(nameToken)
	return &Expr{Kind: Name, At: t.at, Text: t.text}
}

// after reads the expression after a token, if that token comes next.
func (p *parser) after(kind string) *Expr {
	if !p.accept(kind) {
		return nil
	}
	return p.expression()
}

// commas reads items up to and including the closer.
func (p *parser) commas(closer string, item func()) {
	for !p.accept(closer) {
		if item(); !p.accept(",") && p.peek().kind != closer {
			p.unexpected(`"," or "` + closer + `"`)
		}
	}
}
