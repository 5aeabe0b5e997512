package tokenizer

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// A template lays out texts and special tokens, as in "[CLS] A [SEP] B [SEP]". Every post-processor
// comes down to one template for a single text and one for a pair.
type template []slot

type templates struct{ single, pair template }

type slot struct {
	source source
	ids    []int32 // if the source is fixedTokens
	typeID int32
}

// A source says what fills a slot.
type source int

const (
	fixedTokens source = iota
	firstText
	secondText
)

func (t template) uses(s source) int {
	count := 0
	for _, slot := range t {
		if slot.source == s {
			count++
		}
	}
	return count
}

func (t template) specialTokens() int {
	count := 0
	for _, slot := range t {
		count += len(slot.ids)
	}
	return count
}

func (t template) fill(first, second []int32) Encoding {
	length := len(first) + len(second) + t.specialTokens()
	e := Encoding{IDs: make([]int32, 0, length), TypeIDs: make([]int32, 0, length)}
	for _, slot := range t {
		sources := [...][]int32{fixedTokens: slot.ids, firstText: first, secondText: second}
		for _, id := range sources[slot.source] {
			e.IDs = append(e.IDs, id)
			e.TypeIDs = append(e.TypeIDs, slot.typeID)
		}
	}
	return e
}

type postProcessorConfig struct {
	Type       string                `json:"type"`
	Processors []postProcessorConfig `json:"processors"`

	// BertProcessing and RobertaProcessing: each is [token, id].
	Cls [2]json.RawMessage `json:"cls"`
	Sep [2]json.RawMessage `json:"sep"`

	// TemplateProcessing
	Single        []slotConfig `json:"single"`
	Pair          []slotConfig `json:"pair"`
	SpecialTokens map[string]struct {
		IDs []int32 `json:"ids"`
	} `json:"special_tokens"`
}

func (c postProcessorConfig) sequence() ([]postProcessorConfig, bool) {
	return c.Processors, c.Type == "Sequence"
}

type slotConfig struct {
	SpecialToken, Sequence *struct {
		ID     string `json:"id"`
		TypeID int32  `json:"type_id"`
	}
}

func newTemplates(config *postProcessorConfig, v vocabulary) (templates, error) {
	steps, err := buildSteps(config, newPostProcessor)
	if err != nil {
		return templates{}, err
	}
	steps = slices.DeleteFunc(steps, func(t templates) bool { return t.single == nil })
	if len(steps) == 0 {
		pair := template{{source: firstText}, {source: secondText, typeID: 1}}
		return templates{single: pair[:1], pair: pair}, nil
	}
	if len(steps) > 1 {
		return templates{}, errors.New("a Sequence of several templates is not supported")
	}
	for _, slot := range slices.Concat(steps[0].single, steps[0].pair) {
		for _, id := range slot.ids {
			if err := v.checkID(id); err != nil {
				return templates{}, err
			}
		}
	}
	return steps[0], nil
}

func newPostProcessor(c postProcessorConfig) (templates, error) {
	switch c.Type {
	case "ByteLevel":
		return templates{}, nil // it adjusts character offsets, and leaves the ids alone
	case "BertProcessing", "RobertaProcessing":
		return c.bertTemplates()
	case "TemplateProcessing":
		return c.explicitTemplates()
	}
	return templates{}, unsupported("type", c.Type)
}

func (c postProcessorConfig) bertTemplates() (templates, error) {
	cls := make([]int32, 1)
	sep := make([]int32, 1)
	if json.Unmarshal(c.Cls[1], &cls[0]) != nil || json.Unmarshal(c.Sep[1], &sep[0]) != nil {
		return templates{}, errors.New("cls and sep must each be a token and its id")
	}
	single := template{{ids: cls}, {source: firstText}, {ids: sep}}
	second := template{{source: secondText, typeID: 1}, {ids: sep, typeID: 1}}
	if c.Type == "RobertaProcessing" {
		second = template{{ids: sep}, {source: secondText}, {ids: sep}}
	}
	return templates{single: single, pair: slices.Concat(single, second)}, nil
}

func (c postProcessorConfig) explicitTemplates() (templates, error) {
	single, err := c.template(c.Single)
	if err != nil {
		return templates{}, err
	}
	pair, err := c.template(c.Pair)
	if err != nil {
		return templates{}, err
	}
	if single.uses(firstText) != 1 || single.uses(secondText) > 0 {
		return templates{}, errors.New("the single template must hold text A once, and no other")
	}
	if pair.uses(firstText) > 1 || pair.uses(secondText) > 1 {
		return templates{}, errors.New("a pair template that repeats a text is not supported")
	}
	return templates{single: single, pair: pair}, nil
}

func (c postProcessorConfig) template(slots []slotConfig) (template, error) {
	var t template
	for _, s := range slots {
		switch {
		case s.SpecialToken != nil:
			token, known := c.SpecialTokens[s.SpecialToken.ID]
			if !known {
				return nil, fmt.Errorf("%q is missing from special_tokens", s.SpecialToken.ID)
			}
			t = append(t, slot{ids: token.IDs, typeID: s.SpecialToken.TypeID})
		case s.Sequence != nil && s.Sequence.ID == "A":
			t = append(t, slot{source: firstText, typeID: s.Sequence.TypeID})
		case s.Sequence != nil && s.Sequence.ID == "B":
			t = append(t, slot{source: secondText, typeID: s.Sequence.TypeID})
		default:
			return nil, errors.New("a template holds something other than special tokens and the texts A and B")
		}
	}
	return t, nil
}
