package arrowfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

const (
	fileMagic    = "ARROW1"
	continuation = "\xff\xff\xff\xff"
	prefixSize   = 8 // the continuation marker and a header's length
)

// Slots, codes and struct sizes from the format's File.fbs and Message.fbs.
const (
	footerSchema, footerDictionaries, footerBatches = 1, 2, 3
	messageKind, messageHeader, messageBodySize     = 1, 2, 3
	schemaKind, dictionaryKind, batchKind           = 1, 2, 3
	dictionaryBatch                                 = 1
	batchRows, batchArrays, batchBuffers            = 0, 1, 2
	batchCompression, batchViewBuffers              = 3, 4
	compressionCodec                                = 0
	blockSize, arraySize, bufferSize                = 24, 16, 16
)

// freeRows is how long an array may be without bytes to show for it, as a
// column of nulls is.
const freeRows = 1 << 20

// A sizeCheck compares the sizes that data declares with the bytes it has.
type sizeCheck struct {
	limit, used int64 // bytes after decompression
	expander    expander
	// Arrow decodes this many more messages as dictionaries, whatever they say they are.
	dictionariesDue int

	// These are what the check came across, for [View].
	layout   node // the schema
	messages []checkedMessage
}

type checkedMessage struct {
	node
	body []byte
}

func (c *sizeCheck) file(data []byte) error {
	end := int64(len(data) - len(fileMagic) - 4)
	if end < prefixSize || !bytes.HasSuffix(data, []byte(fileMagic)) {
		return errors.New("it is truncated, or has other bytes after its end")
	}
	size := int64(binary.LittleEndian.Uint32(data[end:]))
	encoded, ok := slice(data, end-size, size)
	if !ok {
		return fmt.Errorf("it declares a footer of %d bytes, but has %d in all", size, len(data))
	}
	footer := root(encoded)
	if err := c.schema(footer.child(footerSchema)); err != nil {
		return err
	}
	dictionaries := footer.elements(footerDictionaries, blockSize)
	c.dictionariesDue = len(dictionaries)
	unclaimed := end
	for _, block := range slices.Concat(dictionaries, footer.elements(footerBatches, blockSize)) {
		offset := footer.number(block, 8)
		headerSize := footer.number(block+8, 4)
		bodySize := footer.number(block+16, 8)
		header, hasHeader := slice(data, offset, headerSize)
		body, hasBody := slice(data, offset+headerSize, bodySize)
		unclaimed -= headerSize + bodySize
		if !hasHeader || !hasBody || unclaimed < 0 || headerSize < prefixSize || !bytes.HasPrefix(header, []byte(continuation)) {
			return fmt.Errorf("its footer lists a batch of %d bytes at byte %d, which is not there", bodySize, offset)
		}
		if err := c.batchMessage(root(header[prefixSize:]), body); err != nil {
			return err
		}
	}
	return footer.err
}

func (c *sizeCheck) stream(data []byte) error {
	for offset := int64(0); ; {
		prefix, ok := slice(data, offset, prefixSize)
		if !ok || !bytes.HasPrefix(prefix, []byte(continuation)) {
			return fmt.Errorf("it is truncated or damaged: byte %d starts neither a message nor the end marker", offset)
		}
		headerSize := int64(binary.LittleEndian.Uint32(prefix[len(continuation):]))
		if headerSize == 0 {
			if extra := int64(len(data)) - offset - prefixSize; extra > 0 {
				return fmt.Errorf("it has %d bytes after its end marker", extra)
			}
			return nil
		}
		header, hasHeader := slice(data, offset+prefixSize, headerSize)
		message := root(header)
		bodySize := message.scalar(messageBodySize, 8)
		body, hasBody := slice(data, offset+prefixSize+headerSize, bodySize)
		var err error
		switch {
		case !hasHeader || !hasBody:
			err = fmt.Errorf("it is truncated or damaged: the message at byte %d runs past the end", offset)
		case offset == 0 && message.scalar(messageKind, 1) == schemaKind:
			err = c.schema(message.child(messageHeader))
		default:
			err = c.batchMessage(message, body)
		}
		if err != nil {
			return err
		}
		offset += prefixSize + headerSize + bodySize
	}
}

func (c *sizeCheck) batchMessage(message node, body []byte) error {
	c.messages = append(c.messages, checkedMessage{message, body})
	batch := message.child(messageHeader)
	kind := message.scalar(messageKind, 1)
	switch {
	case kind == dictionaryKind:
		c.dictionariesDue--
		batch = batch.child(dictionaryBatch)
	case kind != batchKind:
		return errHeader
	case c.dictionariesDue > 0:
		return errors.New("a dictionary is missing")
	}
	size, err := c.buffers(batch, body)
	if err != nil {
		return err
	}
	rows := batch.scalar(batchRows, 8)
	lengths := []int64{rows}
	for _, array := range batch.elements(batchArrays, arraySize) {
		lengths = append(lengths, batch.number(array, 8), batch.number(array+8, 8)) // values and nulls
	}
	for _, length := range lengths {
		if length < 0 || length > max(8*size, freeRows) {
			return fmt.Errorf("a batch of %d bytes declares %d values", size, length)
		}
	}
	for _, count := range batch.elements(batchViewBuffers, 8) {
		if n := batch.number(count, 8); n < 0 || n > int64(len(batch.data))/bufferSize {
			return errHeader
		}
	}
	return cmp.Or(batch.err, c.use(max(0, rows-size)))
}

// buffers checks a batch's buffers and returns their size after decompression.
func (c *sizeCheck) buffers(batch node, body []byte) (int64, error) {
	compression := batch.child(batchCompression)
	before := c.used
	unclaimed := int64(len(body)) // buffers that overlap could declare the same bytes many times
	for _, position := range batch.elements(batchBuffers, bufferSize) {
		offset, size := batch.number(position, 8), batch.number(position+8, 8)
		buffer, ok := slice(body, offset, size)
		unclaimed -= size
		if !ok || unclaimed < 0 {
			return 0, fmt.Errorf("a buffer of %d bytes at byte %d does not fit its batch of %d bytes", size, offset, len(body))
		}
		var err error
		if compression.position == 0 || size == 0 {
			err = c.use(size)
		} else {
			err = c.compressed(compression.scalar(compressionCodec, 1), buffer)
		}
		if err != nil {
			return 0, err
		}
	}
	return c.used - before, nil
}

// compressed checks a buffer that starts with its size after decompression,
// or with -1 if it was left as it is.
func (c *sizeCheck) compressed(codec int64, buffer []byte) error {
	if len(buffer) < 8 {
		return errors.New("a compressed buffer is truncated")
	}
	declared := int64(binary.LittleEndian.Uint64(buffer))
	if declared == -1 {
		return c.use(int64(len(buffer)))
	}
	if err := c.use(declared); err != nil {
		return err
	}
	return c.expander.check(codec, buffer[8:], declared)
}

func (c *sizeCheck) use(size int64) error {
	if size < 0 || size > c.limit-c.used {
		return fmt.Errorf("it declares more than %d bytes, the limit for its size; if it is sound, save it without compression", c.limit)
	}
	c.used += size
	return nil
}
