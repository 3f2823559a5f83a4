package raster

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"slices"
)

// y4mWriter writes a YUV4MPEG2 stream. Its header stays within the 96 bytes that ffmpeg 4 reads.
type y4mWriter struct {
	out     io.Writer
	fps     float64
	space   string // the colour space, once the header is out
	firstID string
	planes  []byte
}

// frame writes the header if it is due, and then one frame.
func (y *y4mWriter) frame(size image.Point, space, headerTag, frameTag string, planes ...[]byte) (err error) {
	if y.space == "" {
		y.space = space
		frames, seconds := frameRate(y.fps)
		_, err = fmt.Fprintf(y.out, "%s W%d H%d F%d:%d Ip C%s %s\n", y4mMagic, size.X, size.Y, frames, seconds, space, headerTag)
	}
	if space != y.space {
		return errors.New("a clip cannot mix grey, colour and raw frames")
	}
	if err == nil {
		_, err = io.WriteString(y.out, y4mFrame+frameTag+"\n")
	}
	for _, plane := range planes {
		if err == nil {
			_, err = y.out.Write(plane)
		}
	}
	return err
}

// frameRate returns fps as a fraction: exactly for whole and NTSC rates, else to six figures.
func frameRate(fps float64) (frames, seconds int) {
	for _, seconds := range []float64{1, 1001, 10, 100} {
		if n := fps * seconds; math.Abs(n-math.Round(n)) < 1e-9*n && n < 1e9 {
			return int(math.Round(n)), int(seconds)
		}
	}
	for seconds = 1; fps*float64(seconds) < 1e5 && seconds < 1e9; {
		seconds *= 10
	}
	return max(1, int(math.Round(fps*float64(seconds)))), seconds
}

// writeRaw writes counts as they lie in memory. Only a frame whose description
// differs from the first's names its own.
func (y *y4mWriter) writeRaw(r *Raw, id string) error {
	var headerTag, frameTag string
	if y.firstID == "" {
		y.firstID = id
		headerTag = fmt.Sprintf("%s%s,%d,%d,%s,%s", y4mRawTag, metaVersion, r.Bits, r.BlackLevel, r.Mosaic, id)
	} else if id != y.firstID {
		frameTag = " " + y4mRawTag + id
	}
	return y.frame(image.Pt(r.Width, r.Height), "mono16", headerTag, frameTag, littleEndian(r.Pix))
}

// writePicture writes full-range grey or 4:4:4, without a copy if picture's planes are just that.
func (y *y4mWriter) writePicture(picture image.Image) error {
	const tags = "A1:1 XCOLORRANGE=FULL"
	size := picture.Bounds().Size()
	n := size.X * size.Y
	switch p := picture.(type) {
	case *image.Gray:
		if p.Stride == size.X {
			return y.frame(size, "mono", tags, "", p.Pix[:n])
		}
		y.planes = y.planes[:0]
		for row := range size.Y {
			y.planes = append(y.planes, p.Pix[row*p.Stride:][:size.X]...)
		}
		return y.frame(size, "mono", tags, "", y.planes)
	case *image.YCbCr:
		if p.SubsampleRatio == image.YCbCrSubsampleRatio444 && p.YStride == size.X && p.CStride == size.X {
			return y.frame(size, "444", tags, "", p.Y[:n], p.Cb[:n], p.Cr[:n])
		}
	}
	y.planes = resized(y.planes, 3*n)
	i := 0
	for pixel := range slices.Chunk(asRGBA(picture).Pix, 4) {
		y.planes[i], y.planes[n+i], y.planes[2*n+i] = color.RGBToYCbCr(pixel[0], pixel[1], pixel[2])
		i++
	}
	return y.frame(size, "444", tags, "", y.planes)
}
