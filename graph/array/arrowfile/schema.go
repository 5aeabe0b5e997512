package arrowfile

import (
	"errors"
	"fmt"
)

// Slots and type codes from the format's Schema.fbs.
const (
	schemaFields, schemaMetadata        = 1, 2
	fieldName, fieldTypeCode, fieldType = 0, 2, 3
	fieldChildren, fieldMetadata        = 5, 6
	pairKey, pairValue                  = 0, 1
	fieldDictionary, dictionaryID       = 4, 0
	timestampCode, timestampZone        = 10, 1
	unionCode, unionTypeIDs             = 14, 1
)

// maxDepth is the deepest nesting of types that Arrow decodes.
const maxDepth = 64

// schema visits every vector and string that Arrow will copy.
func (c *sizeCheck) schema(schema node) error {
	if schema.position == 0 {
		return errors.New("the schema is missing")
	}
	c.layout = schema
	visitPairs(schema.children(schemaMetadata))
	dictionaries := map[int64]bool{}
	fields := schema.children(schemaFields)
	for depth := 0; len(fields) > 0; depth++ {
		if depth == maxDepth {
			return fmt.Errorf("a column's type is nested more than %d deep", maxDepth)
		}
		var nested []node
		for _, field := range fields {
			field.vector(fieldName, 1)
			visitPairs(field.children(fieldMetadata))
			if dictionary := field.child(fieldDictionary); dictionary.position != 0 {
				dictionaries[dictionary.scalar(dictionaryID, 8)] = true
			}
			switch field.scalar(fieldTypeCode, 1) {
			case timestampCode:
				field.child(fieldType).vector(timestampZone, 1)
			case unionCode:
				field.child(fieldType).vector(unionTypeIDs, 4)
			}
			nested = append(nested, field.children(fieldChildren)...)
		}
		fields = nested
	}
	c.dictionariesDue = len(dictionaries)
	return schema.err
}

func visitPairs(pairs []node) {
	for _, pair := range pairs {
		pair.vector(pairKey, 1)
		pair.vector(pairValue, 1)
	}
}
