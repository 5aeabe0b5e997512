package tokenizer

import (
	"fmt"
	"slices"
)

// truncation says how texts are cut to a length.
type truncation struct {
	MaxLength int    `json:"max_length"` // 0 for no limit
	Strategy  string `json:"strategy"`
	Direction string `json:"direction"`
}

// check reports whether the settings are known, and leave room for text beside the special tokens.
func (c truncation) check(specialTokens int) error {
	switch {
	case !slices.Contains([]string{"", "LongestFirst", "OnlyFirst", "OnlySecond"}, c.Strategy):
		return unsupported("strategy", c.Strategy)
	case c.MaxLength != 0 && c.MaxLength <= specialTokens:
		return fmt.Errorf("a maximum length of %d leaves no room for text beside %d special tokens", c.MaxLength, specialTokens)
	}
	return checkDirection(c.Direction)
}

func checkDirection(direction string) error {
	if direction != "" && direction != "Left" && direction != "Right" {
		return unsupported("direction", direction)
	}
	return nil
}

// apply cuts two texts so that they fit together with the special tokens.
func (c truncation) apply(first, second []int32, specialTokens int) (firstKept, secondKept []int32, err error) {
	room := c.MaxLength - specialTokens
	if c.MaxLength == 0 || len(first)+len(second) <= room {
		return first, second, nil
	}
	if err := c.check(specialTokens); err != nil {
		return nil, nil, err
	}
	switch {
	case c.Strategy == "OnlyFirst" && len(second) < room:
		return c.keep(first, room-len(second)), second, nil
	case c.Strategy == "OnlySecond" && len(first) < room:
		return first, c.keep(second, room-len(first)), nil
	case c.Strategy == "OnlyFirst" || c.Strategy == "OnlySecond":
		return nil, nil, fmt.Errorf("the truncation strategy %s cannot fit texts of %d and %d tokens into %d",
			c.Strategy, len(first), len(second), room)
	}
	// The shorter text keeps up to half of the room, and the longer one takes the rest.
	firstLength := min(len(first), room/2)
	if len(first) > len(second) {
		firstLength = room - min(len(second), room/2)
	}
	return c.keep(first, firstLength), c.keep(second, room-firstLength), nil
}

func (c truncation) keep(ids []int32, n int) []int32 {
	if c.Direction == "Left" {
		return ids[len(ids)-n:]
	}
	return ids[:n]
}

// padding says what fills the short rows of a batch, and on which side.
type padding struct {
	ID        int32  `json:"pad_id"`
	TypeID    int32  `json:"pad_type_id"`
	Direction string `json:"direction"`
}

func newPadding(config *padding, v vocabulary) (padding, error) {
	if config != nil {
		if err := v.checkID(config.ID); err != nil {
			return padding{}, err
		}
		return *config, checkDirection(config.Direction)
	}
	// Most files leave padding to the caller. The mask hides any id from attention, but models
	// such as RoBERTa also look for their own padding token when they number the positions.
	for _, token := range []string{"[PAD]", "<pad>"} {
		if id, known := v.ids[token]; known {
			return padding{ID: id}, nil
		}
	}
	return padding{}, nil
}

// A Batch holds encodings padded to one length. Each slice is a row-major matrix with a row for each
// encoding and Length columns.
type Batch struct {
	Length  int
	IDs     []int32 // a model's input_ids
	Mask    []int32 // its attention_mask: 1 for a token and 0 for padding
	TypeIDs []int32 // its token_type_ids
}

// Pad pads encodings to the length of the longest, or to minLength if that is more. The padding token
// and its side are the file's. If the file names none, [PAD], <pad> or else id 0 goes on the right.
func (t *Tokenizer) Pad(encodings []Encoding, minLength int) Batch {
	length := max(minLength, 0)
	for _, e := range encodings {
		length = max(length, len(e.IDs))
	}
	size := len(encodings) * length
	batch := Batch{
		Length:  length,
		IDs:     slices.Repeat([]int32{t.padding.ID}, size),
		Mask:    make([]int32, size),
		TypeIDs: slices.Repeat([]int32{t.padding.TypeID}, size),
	}
	for row, e := range encodings {
		start := row * length
		if t.padding.Direction == "Left" {
			start += length - len(e.IDs)
		}
		end := start + len(e.IDs)
		copy(batch.IDs[start:end], e.IDs)
		copy(batch.TypeIDs[start:end], e.TypeIDs)
		for i := start; i < end; i++ {
			batch.Mask[i] = 1
		}
	}
	return batch
}
