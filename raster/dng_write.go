package raster

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/rowcam/rowcam/raster/internal/ifd"
)

// encodeDNG follows the layout of rpicam-still, which raw converters are known
// to accept: a thumbnail that carries the colours and the Exif directory, and
// under it the counts, in 16 bits. Grey frames are LinearRaw, without colour tags.
func encodeDNG(w io.Writer, r *Raw) error {
	const headerSize = 8
	counts := littleEndian(r.Pix)
	thumbWidth, thumbHeight, thumb := thumbnail(r)

	first := strip(thumbWidth, thumbHeight, photometricRGB, 8, 8, 8)
	first[tagSubfileType] = ifd.Long(1)
	first[tagMake], first[tagModel], first[tagUniqueModel] = ifd.Text("rowcam"), ifd.Text("raw frame"), ifd.Text("rowcam raw frame")
	first[tagOrientation] = ifd.Shorts(1)
	first[tagDNGVersion], first[tagDNGBackwardVersion] = ifd.Bytes(1, 4, 0, 0), ifd.Bytes(1, 1, 0, 0)
	first[tagPrivateData] = ifd.Bytes(appendMeta([]byte(dngOwner), r)...)

	full := strip(r.Width, r.Height, photometricLinearRaw, 16)
	full[tagBlackLevel], full[tagWhiteLevel] = ifd.Long(r.BlackLevel), ifd.Long(r.White())
	if r.Mosaic != Mono {
		full[tagPhotometric], full[tagCFARepeat] = ifd.Shorts(photometricCFA), ifd.Shorts(2, 2)
		full[tagCFAPattern] = ifd.Bytes(mosaicChannels[r.Mosaic][:]...)
		fromXYZ, neutral := dngColours(r.ColorMatrix)
		first[tagColorMatrix1], first[tagAsShotNeutral] = ifd.SignedRationals(fromXYZ...), ifd.Rationals(neutral...)
		first[tagIlluminant1] = ifd.Shorts(daylightD65)
	}
	exif := ifd.Directory{}
	if r.Exposure > 0 {
		exif[tagExposureTime] = ifd.Rationals(r.Exposure.Seconds())
	}
	if r.Gain > 0 {
		exif[tagISO] = ifd.Shorts(int(min(math.Round(isoPerGain*r.Gain), math.MaxUint16)))
	}

	// Each part points at later ones. The first pass finds where they lie, and the second says so.
	var head []byte
	var fullAt, exifAt, thumbAt, countsAt int
	for range 2 {
		first[tagSubIFDs], first[tagStripOffsets], full[tagStripOffsets] = ifd.Long(fullAt), ifd.Long(thumbAt), ifd.Long(countsAt)
		if len(exif) > 0 {
			first[tagExif] = ifd.Long(exifAt)
		}
		head = first.Append(binary.LittleEndian.AppendUint32(append(head[:0], "II*\x00"...), headerSize))
		fullAt = len(head)
		head = full.Append(head)
		exifAt = len(head)
		head = exif.Append(head)
		thumbAt = len(head)
		head = append(append(head, thumb...), make([]byte, len(thumb)%2)...)
		countsAt = len(head)
	}
	if _, err := w.Write(head); err != nil {
		return err
	}
	_, err := w.Write(counts)
	return err
}

// strip returns the fields of an image in one uncompressed strip, but for its offset.
func strip(width, height, photometric int, bits ...int) ifd.Directory {
	return ifd.Directory{
		tagSubfileType: ifd.Long(0), tagWidth: ifd.Long(width), tagHeight: ifd.Long(height),
		tagBitsPerSample: ifd.Shorts(bits...), tagSamplesPerPixel: ifd.Shorts(len(bits)),
		tagCompression: ifd.Shorts(uncompressed), tagPhotometric: ifd.Shorts(photometric), tagPlanarConfig: ifd.Shorts(1),
		tagRowsPerStrip: ifd.Long(height), tagStripByteCounts: ifd.Long(bits[0] / 8 * len(bits) * width * height),
	}
}

func thumbnail(r *Raw) (width, height int, rgb []byte) {
	const longest = 128
	step := max(4, (max(r.Width, r.Height)+longest-1)/longest)
	black, span := float32(r.BlackLevel), float32(r.White()-r.BlackLevel)
	for y := 0; y < r.Height; y += step {
		for x := 0; x < r.Width; x += step {
			light := r.around(x, y)
			for c := range light {
				light[c] = (light[c] - black) / span
			}
			if r.Mosaic == Mono {
				light[1], light[2] = light[0], light[0]
			} else {
				light = r.corrected(light)
			}
			for _, v := range light {
				rgb = append(rgb, byte(quantise(v, 255, false)))
			}
		}
	}
	return (r.Width + step - 1) / step, (r.Height + step - 1) / step, rgb
}
