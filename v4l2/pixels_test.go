package v4l2

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestUnpackKnownBytes(t *testing.T) {
	for _, c := range []struct {
		pixels PixelFormat
		data   []byte
		want   []uint16
	}{
		{"GREY", []byte{1, 255}, []uint16{1, 255}},
		{"Y16 ", []byte{0x34, 0x12, 0xff, 0xff}, []uint16{0x1234, 0xffff}},
		{"RG10", slices.Repeat([]byte{0x34, 0xfe}, 5), slices.Repeat([]uint16{0x234}, 5)},
		{"pRAA", []byte{0x80, 0x01, 0x00, 0xff, 0b11_10_01_00}, []uint16{0x200, 0x005, 0x002, 0x3ff}},
		{"pRCC", []byte{0xab, 0x12, 0x3c}, []uint16{0xabc, 0x123}},
		{"pREE", []byte{0x80, 0, 0, 0xff, 0b10_000001, 0b0011_0000, 0b111111_00}, []uint16{0x2001, 2, 3, 0x3fff}},
	} {
		got := make([]uint16, len(c.want))
		err := Format{len(got), 1, c.pixels, len(c.data)}.Unpack(got, c.data)
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %#x, %v; want %#x", c.pixels, got, err, c.want)
		}
	}
}

// pack writes a row bit by bit, as the kernel's documentation draws it.
func pack(l Layout, row []uint16) (data []byte) {
	if !l.Packed {
		for _, count := range row {
			data = append(data, []byte{byte(count), byte(count >> 8)}[:(l.Bits+7)/8]...)
		}
		return data
	}
	size, lowBits := map[int]int{10: 4, 12: 2, 14: 4}[l.Bits], l.Bits-8
	for pixels := range slices.Chunk(row, size) {
		group := make([]byte, size*l.Bits/8)
		for i, count := range pixels {
			group[i] = byte(count >> lowBits)
			for bit := range lowBits {
				at := i*lowBits + bit
				group[size+at/8] |= byte(count>>bit&1) << (at % 8)
			}
		}
		data = append(data, group...)
	}
	return data
}

func TestUnpackEveryFormatAtAnyWidthAndStride(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, raw := range rawFormats {
		for _, pixels := range []PixelFormat{raw.plain, raw.packed} {
			layout, ok := pixels.Layout()
			for width := 1; ok && width < 70; width += 3 {
				f := Format{Width: width, Height: 3, Pixels: pixels}
				want := make([]uint16, 3*width)
				for i := range want {
					want[i] = uint16(random.IntN(1 << layout.Bits))
				}
				var data []byte
				padding := slices.Repeat([]byte{0xee}, random.IntN(20))
				for row := range slices.Chunk(want, width) {
					data = slices.Concat(data, pack(layout, row), padding)
				}
				f.Stride = len(data) / 3
				data = data[:len(data)-len(padding)] // the last row needs none
				got := make([]uint16, len(want))
				if err := f.Unpack(got, data); err != nil || !slices.Equal(got, want) {
					t.Fatalf("%v, stride %d: got %v, %v; want %v", f, f.Stride, got, err, want)
				}
				if f.Unpack(got, data[:len(data)-1]) == nil {
					t.Fatalf("%v: a short buffer passed", f)
				}
			}
		}
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(4, 2, 5, "pRAA", make([]byte, 10))
	f.Add(3, 1, 7, "pREE", make([]byte, 7))
	f.Add(2, 2, -4, "Y16 ", make([]byte, 8))
	f.Add(2, 2, 4, "YUYV", make([]byte, 8))
	f.Fuzz(func(t *testing.T, width, height, stride int, pixels string, data []byte) {
		dst := make([]uint16, uint8(width*height))
		if (Format{width, height, PixelFormat(pixels), stride}).Unpack(dst, data) != nil {
			return
		}
		if layout, _ := PixelFormat(pixels).Layout(); int(slices.Max(dst)) >= 1<<layout.Bits {
			t.Errorf("%d is above white", slices.Max(dst))
		}
	})
}

func BenchmarkUnpack(b *testing.B) {
	for _, pixels := range []PixelFormat{"GREY", "RG12", "pRAA", "pRCC", "pREE"} {
		b.Run(string(pixels), func(b *testing.B) {
			f := Format{Width: 640, Height: 480, Pixels: pixels, Stride: 1280}
			dst, data := make([]uint16, f.Width*f.Height), make([]byte, f.Stride*f.Height)
			for b.Loop() {
				if err := f.Unpack(dst, data); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
