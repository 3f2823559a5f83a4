// Package ifd reads and writes the image file directories of TIFF 6.0, on which DNG is built.
package ifd

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/rowcam/rowcam/raster/internal/input"
)

// Tag names a field.
type Tag uint16

// The types of field.
const (
	byteType, asciiType, shortType, longType, rationalType = 1, 2, 3, 4, 5
	signedRationalType, directoryType                      = 10, 13
)

var typeSizes = [...]uint64{0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4}

// Field is a list of values of one type. A field that is absent has none.
type Field struct {
	Data  []byte
	kind  uint16
	order binary.ByteOrder
}

// Directory holds one image's fields.
type Directory map[Tag]Field

// Order returns the byte order of a file that starts as a TIFF does.
func Order(file []byte) binary.ByteOrder {
	if file[0] == 'M' {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// Slice returns part of a file, if it reaches that far.
func Slice(file []byte, offset, size uint64) ([]byte, error) {
	if offset > uint64(len(file)) || size > uint64(len(file))-offset {
		return nil, input.ErrCutOff
	}
	return file[offset:][:size], nil
}

// Read returns the directory at offset. Its fields share the file's memory.
func Read(file []byte, offset uint64) (Directory, error) {
	count, err := Slice(file, offset, 2)
	if err != nil {
		return nil, err
	}
	order := Order(file)
	entries, err := Slice(file, offset+2, 12*uint64(order.Uint16(count)))
	if err != nil {
		return nil, err
	}
	d := Directory{}
	for entry := range slices.Chunk(entries, 12) {
		f := Field{kind: order.Uint16(entry[2:]), order: order}
		if f.kind == 0 || int(f.kind) >= len(typeSizes) {
			continue
		}
		if size := typeSizes[f.kind] * uint64(order.Uint32(entry[4:])); size <= 4 {
			f.Data = entry[8 : 8+size]
		} else if f.Data, err = Slice(file, uint64(order.Uint32(entry[8:])), size); err != nil {
			return nil, err
		}
		d[Tag(order.Uint16(entry))] = f
	}
	return d, nil
}

// Len returns the number of values.
func (f Field) Len() int { return len(f.Data) / max(1, int(typeSizes[f.kind])) }

// Float returns value i, or 0 if there is none or it is not of a type that DNG uses for numbers.
func (f Field) Float(i int) float64 {
	if i >= f.Len() {
		return 0
	}
	data := f.Data[i*int(typeSizes[f.kind]):]
	switch f.kind {
	case byteType:
		return float64(data[0])
	case shortType:
		return float64(f.order.Uint16(data))
	case longType, directoryType:
		return float64(f.order.Uint32(data))
	case rationalType:
		return float64(f.order.Uint32(data)) / float64(max(1, f.order.Uint32(data[4:])))
	case signedRationalType:
		return float64(int32(f.order.Uint32(data))) / float64(max(1, f.order.Uint32(data[4:])))
	}
	return 0
}

// Int returns value i as a size or an offset, held between 0 and what fits any int.
func (f Field) Int(i int) int { return int(max(0, min(f.Float(i), math.MaxInt32))) }

var le = binary.LittleEndian

// Bytes returns a field of bytes.
func Bytes(values ...byte) Field { return Field{values, byteType, le} }

// Text returns a field of ASCII.
func Text(text string) Field { return Field{append([]byte(text), 0), asciiType, le} }

// Shorts returns a field of 16-bit numbers.
func Shorts(values ...int) Field {
	f := Field{nil, shortType, le}
	for _, v := range values {
		f.Data = le.AppendUint16(f.Data, uint16(v))
	}
	return f
}

// Long returns a field of one 32-bit number.
func Long(value int) Field { return Field{le.AppendUint32(nil, uint32(value)), longType, le} }

// Rationals returns a field of fractions that are not negative, to nine figures.
func Rationals(values ...float64) Field {
	f := SignedRationals(values...)
	f.kind = rationalType
	return f
}

// SignedRationals returns a field of fractions, to nine figures.
func SignedRationals(values ...float64) Field {
	f := Field{nil, signedRationalType, le}
	for _, v := range values {
		divisor := 1e9
		for divisor > 1 && math.Abs(v)*divisor > math.MaxInt32 {
			divisor /= 10
		}
		f.Data = le.AppendUint32(le.AppendUint32(f.Data, uint32(int32(math.Round(v*divisor)))), uint32(divisor))
	}
	return f
}

// Append adds d and its values to a little-endian file. An even length stays even, as TIFF asks.
func (d Directory) Append(file []byte) []byte {
	var values []byte
	valuesAt := len(file) + 2 + 12*len(d) + 4
	file = le.AppendUint16(file, uint16(len(d)))
	for _, tag := range slices.Sorted(maps.Keys(d)) {
		f := d[tag]
		file = le.AppendUint32(le.AppendUint16(le.AppendUint16(file, uint16(tag)), f.kind), uint32(f.Len()))
		if len(f.Data) <= 4 {
			file = append(append(file, f.Data...), make([]byte, 4-len(f.Data))...)
			continue
		}
		file = le.AppendUint32(file, uint32(valuesAt+len(values)))
		values = append(append(values, f.Data...), make([]byte, len(f.Data)%2)...)
	}
	return append(le.AppendUint32(file, 0), values...)
}
