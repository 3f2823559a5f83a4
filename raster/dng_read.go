package raster

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"math/bits"
	"time"

	"github.com/rowcam/rowcam/raster/internal/ifd"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// maxSubIFDs bounds the search for the raw image, which goes one level deep and so cannot loop.
const maxSubIFDs = 64

// decodeTIFF reads a DNG, and hands any other TIFF to the library.
func decodeTIFF(src *input.Source, opts ReadOptions) (*still, error) {
	file, err := src.All()
	if err != nil {
		return nil, err
	}
	if len(file) < 8 {
		return nil, input.ErrCutOff
	}
	first, err := ifd.Read(file, uint64(ifd.Order(file).Uint32(file[4:])))
	switch {
	case err != nil:
		return nil, err
	case first[tagDNGVersion].Len() > 0:
		raw, err := decodeDNG(file, first)
		return &still{raw: raw, counts: true}, err
	case first[tagSampleFormat].Int(0) > 1:
		return nil, input.Unsupported("TIFF of floats or signed integers", "save it as EXR or PFM")
	case first[tagPlanarConfig].Int(0) == 2 && first[tagSamplesPerPixel].Int(0) > 1:
		return nil, input.Unsupported("TIFF in separate planes", "convert it with tiffcp -p contig")
	case first[tagSubfileType].Int(0) == 1:
		return nil, input.Unsupported("a camera maker's raw format", "convert it to uncompressed DNG")
	}
	return tiffLibrary.parse(file, opts)
}

func decodeDNG(file []byte, first ifd.Directory) (raw *Raw, err error) {
	full := first
	for i := 0; full[tagSubfileType].Int(0) != 0; i++ {
		if i == min(first[tagSubIFDs].Len(), maxSubIFDs) {
			return nil, errors.New("the DNG holds only previews")
		}
		if full, err = ifd.Read(file, uint64(first[tagSubIFDs].Int(i))); err != nil {
			return nil, err
		}
	}
	mosaic, err := dngMosaic(full)
	if err != nil {
		return nil, err
	}
	if raw, err = dngCounts(file, full); err != nil {
		return nil, err
	}
	if text, ours := bytes.CutPrefix(first[tagPrivateData].Data, []byte(dngOwner)); ours {
		if found, err := parseMeta(text, raw); found {
			return raw, err
		}
	}

	raw.Mosaic = mosaic
	if table := full[tagLinearization]; table.Len() > 0 {
		for i, v := range raw.Pix {
			raw.Pix[i] = uint16(table.Int(min(int(v), table.Len()-1)))
		}
	}
	// Black may be given for each colour. A Raw has one level, so it takes their mean.
	black, sum := full[tagBlackLevel], 0.0
	for i := range black.Len() {
		sum += black.Float(i) / float64(black.Len())
	}
	white := cmp.Or(full[tagWhiteLevel].Int(0), raw.White())
	raw.BlackLevel, raw.Bits = int(math.Round(min(sum, math.MaxUint16))), bits.Len(uint(white))
	if white != raw.White() {
		raw.WhiteLevel = white
	}
	for i, v := range raw.Pix {
		raw.Pix[i] = min(v, uint16(1<<raw.Bits-1))
	}
	if mosaic != Mono {
		matrix := first[tagColorMatrix2] // where there are two, the second is for daylight
		if matrix.Len() == 0 {
			matrix = first[tagColorMatrix1]
		}
		raw.ColorMatrix = matrixToSRGB(matrix, first[tagAsShotNeutral])
	}
	exif := first
	if at := first[tagExif].Int(0); at != 0 {
		exif, _ = ifd.Read(file, uint64(at)) // the counts are good without it
	}
	raw.Exposure = time.Duration(math.Round(max(0, exif[tagExposureTime].Float(0)) * 1e9))
	raw.Gain = float64(exif[tagISO].Int(0)) / isoPerGain
	return raw, raw.checkLevels()
}

// dngMosaic returns the image's mosaic, if it is of a kind that is read.
func dngMosaic(full ifd.Directory) (Mosaic, error) {
	const develop = "develop it to a 16-bit TIFF first"
	switch compression := full[tagCompression].Int(0); {
	case compression > uncompressed:
		name := map[int]string{7: "lossless JPEG", 8: "deflate", 34892: "lossy JPEG", 52546: "JPEG XL"}[compression]
		return 0, input.Unsupported("DNG compressed with "+cmp.Or(name, fmt.Sprint("method ", compression)), "save it uncompressed")
	case full[tagSampleFormat].Int(0) > 1 || full[tagBitsPerSample].Int(0) > 16:
		return 0, input.Unsupported("DNG of floats or of more than 16 bits", develop)
	case full[tagSamplesPerPixel].Int(0) > 1:
		return 0, input.Unsupported("DNG that is already demosaicked", develop)
	case full[tagPhotometric].Int(0) != photometricCFA:
		return Mono, nil
	}
	for mosaic := RGGB; mosaic <= GBRG; mosaic++ {
		if bytes.Equal(full[tagCFAPattern].Data, mosaicChannels[mosaic][:]) {
			return mosaic, nil
		}
	}
	return 0, input.Unsupported("DNG whose mosaic is not Bayer's 2x2", develop)
}

// dngCounts returns the active area, from which the mosaic is counted. Strips are tiles of the full width.
func dngCounts(file []byte, full ifd.Directory) (*Raw, error) {
	width, height, depth := full[tagWidth].Int(0), full[tagHeight].Int(0), full[tagBitsPerSample].Int(0)
	if err := input.CheckSize(width, height); err != nil {
		return nil, err
	}
	tile, offsets := image.Pt(width, cmp.Or(full[tagRowsPerStrip].Int(0), height)), full[tagStripOffsets]
	if full[tagTileOffsets].Len() > 0 {
		tile, offsets = image.Pt(full[tagTileWidth].Int(0), full[tagTileHeight].Int(0)), full[tagTileOffsets]
	}
	active := image.Rect(0, 0, width, height)
	if area := full[tagActiveArea]; area.Len() == 4 {
		active = active.Intersect(image.Rect(area.Int(1), area.Int(0), area.Int(3), area.Int(2)))
	}
	if depth < 1 || tile.X < 1 || tile.X > input.MaxSide || tile.Y < 1 || active.Empty() {
		return nil, errors.New("the DNG's depth, tiles or active area are damaged")
	}
	if int64(width*height)*int64(depth) > 8*int64(len(file)) {
		return nil, input.ErrCutOff
	}

	raw := NewRaw(active.Dx(), active.Dy(), depth)
	stride, across, line := (tile.X*depth+7)/8, (width+tile.X-1)/tile.X, make([]uint16, width)
	for y := active.Min.Y; y < active.Max.Y; y++ {
		for column := range across {
			start := offsets.Int(y/tile.Y*across + column)
			packed, err := ifd.Slice(file, uint64(start)+uint64(y%tile.Y)*uint64(stride), uint64(stride))
			if err != nil || start == 0 {
				return nil, input.ErrCutOff
			}
			part := line[column*tile.X : min((column+1)*tile.X, width)]
			if depth == 16 {
				copy(input.Bytes(part), packed)
				reorder(part, file[0] == 'M')
			} else {
				unpackBits(part, packed, depth)
			}
		}
		copy(raw.Row(y-active.Min.Y), line[active.Min.X:])
	}
	return raw, nil
}

// unpackBits reads samples that follow each other from the high bit down, whatever the file's byte order.
func unpackBits(dst []uint16, packed []byte, depth int) {
	var held uint32
	n := 0
	for i := range dst {
		for ; n < depth; n += 8 {
			held, packed = held<<8|uint32(packed[0]), packed[1:]
		}
		n -= depth
		dst[i] = uint16(held >> n & (1<<depth - 1))
	}
}
