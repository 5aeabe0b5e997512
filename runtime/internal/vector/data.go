package vector

// Data gathers the constants and tables that programs refer to, each of them once.
type Data struct {
	Bytes   []byte
	offsets map[string]int
}

// Offset returns the position of some elements, which is a multiple of 8.
func (d *Data) Offset(elements string) int {
	if offset, ok := d.offsets[elements]; ok {
		return offset
	}
	if d.offsets == nil {
		d.offsets = map[string]int{}
	}
	offset := len(d.Bytes)
	d.offsets[elements] = offset
	d.Bytes = append(d.Bytes, elements...)
	d.Bytes = append(d.Bytes, make([]byte, -len(d.Bytes)&7)...)
	return offset
}
