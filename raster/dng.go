package raster

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rowcam/rowcam/raster/internal/ifd"
)

// Tags of TIFF 6.0, TIFF/EP, Exif and DNG 1.4.
const (
	tagSubfileType        ifd.Tag = 254
	tagWidth              ifd.Tag = 256
	tagHeight             ifd.Tag = 257
	tagBitsPerSample      ifd.Tag = 258
	tagCompression        ifd.Tag = 259
	tagPhotometric        ifd.Tag = 262
	tagMake               ifd.Tag = 271
	tagModel              ifd.Tag = 272
	tagStripOffsets       ifd.Tag = 273
	tagOrientation        ifd.Tag = 274
	tagSamplesPerPixel    ifd.Tag = 277
	tagRowsPerStrip       ifd.Tag = 278
	tagStripByteCounts    ifd.Tag = 279
	tagPlanarConfig       ifd.Tag = 284
	tagTileWidth          ifd.Tag = 322
	tagTileHeight         ifd.Tag = 323
	tagTileOffsets        ifd.Tag = 324
	tagSubIFDs            ifd.Tag = 330
	tagSampleFormat       ifd.Tag = 339
	tagCFARepeat          ifd.Tag = 33421
	tagCFAPattern         ifd.Tag = 33422
	tagExposureTime       ifd.Tag = 33434
	tagExif               ifd.Tag = 34665
	tagISO                ifd.Tag = 34855
	tagDNGVersion         ifd.Tag = 50706
	tagDNGBackwardVersion ifd.Tag = 50707
	tagUniqueModel        ifd.Tag = 50708
	tagLinearization      ifd.Tag = 50712
	tagBlackLevel         ifd.Tag = 50714
	tagWhiteLevel         ifd.Tag = 50717
	tagColorMatrix1       ifd.Tag = 50721
	tagColorMatrix2       ifd.Tag = 50722
	tagAsShotNeutral      ifd.Tag = 50728
	tagPrivateData        ifd.Tag = 50740
	tagIlluminant1        ifd.Tag = 50778
	tagActiveArea         ifd.Tag = 50829
)

const (
	uncompressed = 1
	daylightD65  = 21

	photometricRGB, photometricCFA, photometricLinearRaw = 2, 32803, 34892

	// dngOwner starts the private data, in which the frame's description follows.
	dngOwner = "rowcam\x00"
	// isoPerGain is the convention of the Raspberry Pi's tools.
	isoPerGain = 100
)

// xyzFromSRGB is that of IEC 61966-2-1.
var xyzFromSRGB = mat.NewDense(3, 3, []float64{0.4124, 0.3576, 0.1805, 0.2126, 0.7152, 0.0722, 0.0193, 0.1192, 0.9505})

// dngColours returns DNG's matrix, from XYZ to the sensor's colours, and the
// sensor's response to white. Without a usable matrix, its colours count as sRGB.
func dngColours(toSRGB [9]float64) (fromXYZ, neutral []float64) {
	var toXYZ, inverse mat.Dense
	toXYZ.Mul(xyzFromSRGB, mat.NewDense(3, 3, toSRGB[:]))
	if inverse.Inverse(&toXYZ) != nil {
		_ = inverse.Inverse(xyzFromSRGB)
	}
	var fromSRGB mat.Dense
	fromSRGB.Mul(&inverse, xyzFromSRGB)
	for c := range 3 {
		neutral = append(neutral, math.Abs(mat.Sum(fromSRGB.RowView(c))))
	}
	return inverse.RawMatrix().Data, neutral
}

// matrixToSRGB reverses dngColours, so that the neutral as shot comes out grey. It returns zeros if it cannot.
func matrixToSRGB(fromXYZ, neutral ifd.Field) (toSRGB [9]float64) {
	stored := mat.NewDense(3, 3, nil)
	for i := range toSRGB {
		stored.Set(i/3, i%3, fromXYZ.Float(i))
	}
	var fromSRGB, inverse mat.Dense
	fromSRGB.Mul(stored, xyzFromSRGB)
	if inverse.Inverse(&fromSRGB) != nil {
		return toSRGB
	}
	for i := range toSRGB {
		c, shot := i%3, 1.0
		if neutral.Float(c) > 0 && neutral.Float(1) > 0 {
			shot = neutral.Float(c) / neutral.Float(1)
		}
		toSRGB[i] = inverse.At(i/3, c) * mat.Sum(fromSRGB.RowView(c)) / shot
	}
	return toSRGB
}
