package raster

import (
	"bytes"
	"cmp"
	"compress/lzw"
	"encoding/binary"
	"errors"
	"image"
	"image/draw"
	"io"
	"math"
	"slices"
)

// gifWriter writes a looping GIF frame by frame; image/gif would hold them all in memory.
type gifWriter struct {
	out    io.Writer
	fps    float64
	frames int
}

func (g *gifWriter) writePicture(picture image.Image) error {
	size := picture.Bounds().Size()
	if max(size.X, size.Y) > math.MaxUint16 {
		return errors.New("a GIF has at most 65535 pixels a side")
	}
	le := binary.LittleEndian
	sides := le.AppendUint16(le.AppendUint16(nil, uint16(size.X)), uint16(size.Y))
	var data []byte
	if g.frames == 0 {
		data = slices.Concat([]byte("GIF89a"), sides, []byte("\x70\x00\x00\x21\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"))
	}
	// Delays are hundredths of a second. Browsers slow down any below two.
	delay := math.Round(100*float64(g.frames+1)/g.fps) - math.Round(100*float64(g.frames)/g.fps)
	g.frames++
	data = le.AppendUint16(append(data, 0x21, 0xf9, 4, 0), uint16(max(2, min(delay, math.MaxUint16))))
	palette, indices := indexColours(picture)
	data = slices.Concat(data, []byte{0, 0, 0x2c, 0, 0, 0, 0}, sides, []byte{0x87}, palette[:], []byte{8})

	var packed bytes.Buffer
	coder := lzw.NewWriter(&packed, lzw.LSB, 8)
	_, _ = coder.Write(indices) // a Buffer takes everything
	_ = coder.Close()
	for block := range slices.Chunk(packed.Bytes(), 255) {
		data = append(append(data, byte(len(block))), block...)
	}
	_, err := g.out.Write(append(data, 0))
	return err
}

func (g *gifWriter) end() error {
	_, err := g.out.Write([]byte{0x3b})
	return err
}

func asRGBA(picture image.Image) *image.RGBA {
	bounds := picture.Bounds()
	if p, ok := picture.(*image.RGBA); ok && len(p.Pix) == 4*bounds.Dx()*bounds.Dy() {
		return p
	}
	p := image.NewRGBA(bounds)
	draw.Draw(p, bounds, picture, bounds.Min, draw.Src)
	return p
}

// shade gathers the pixels that agree in the top six bits of each colour.
type shade struct {
	key   int
	count float64
	sum   [3]float64
}

func shadeKey(pixel []byte) int {
	return int(pixel[0]>>2)<<12 | int(pixel[1]>>2)<<6 | int(pixel[2]>>2)
}

// indexColours picks 256 colours by splitting, again and again, the group of
// shades with the largest squared error at its mean. Grey stays exact.
func indexColours(picture image.Image) (palette [3 * 256]byte, indices []byte) {
	pix := asRGBA(picture).Pix
	indices = make([]byte, len(pix)/4)
	if _, grey := picture.(*image.Gray); grey {
		for i := range palette {
			palette[i] = byte(i / 3)
		}
		for i := range indices {
			indices[i] = pix[4*i]
		}
		return palette, indices
	}

	var shades []shade
	places := make([]int32, 1<<18) // by key: the shade's place plus one, and later its colour
	for pixel := range slices.Chunk(pix, 4) {
		key := shadeKey(pixel)
		if places[key] == 0 {
			shades = append(shades, shade{key: key})
			places[key] = int32(len(shades))
		}
		s := &shades[places[key]-1]
		s.count++
		for c := range s.sum {
			s.sum[c] += float64(pixel[c])
		}
	}
	groups := []shadeGroup{newShadeGroup(shades)}
	for len(groups) < 256 {
		slices.SortFunc(groups, func(a, b shadeGroup) int { return cmp.Compare(b.spread, a.spread) })
		if groups[0].spread == 0 {
			break
		}
		low, high := groups[0].split()
		groups = append(groups[1:], low, high)
	}
	for i, group := range groups {
		for c, v := range group.mean {
			palette[3*i+c] = byte(v + 0.5)
		}
		for _, s := range group.shades {
			places[s.key] = int32(i)
		}
	}
	for i := range indices {
		indices[i] = byte(places[shadeKey(pix[4*i:])])
	}
	return palette, indices
}

type shadeGroup struct {
	shades []shade
	mean   [3]float64
	axis   int     // the colour that varies most
	spread float64 // its squared error
}

func newShadeGroup(shades []shade) shadeGroup {
	g := shadeGroup{shades: shades}
	for c := range g.mean {
		var count, sum, squares float64
		for _, s := range shades {
			count, sum, squares = count+s.count, sum+s.sum[c], squares+s.sum[c]*s.sum[c]/s.count
		}
		g.mean[c] = sum / count
		if spread := squares - sum*sum/count; spread > g.spread && len(shades) > 1 {
			g.axis, g.spread = c, spread
		}
	}
	return g
}

func (g shadeGroup) split() (low, high shadeGroup) {
	n := 0
	for i, s := range g.shades {
		if s.sum[g.axis] < g.mean[g.axis]*s.count {
			g.shades[n], g.shades[i] = s, g.shades[n]
			n++
		}
	}
	n = max(1, min(n, len(g.shades)-1))
	return newShadeGroup(g.shades[:n]), newShadeGroup(g.shades[n:])
}
