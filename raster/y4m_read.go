package raster

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster/internal/input"
)

const (
	y4mMagic   = "YUV4MPEG2"
	y4mFrame   = "FRAME"
	y4mMaxLine = 4096
	// y4mRawTag marks sensor counts. In the header it is followed by
	// "version,bits,black level,mosaic,id", and after FRAME by an id alone; see sidecar.go.
	y4mRawTag = "XROWCAM="
)

// y4mReader reads a YUV4MPEG2 stream.
type y4mReader struct {
	src            *input.Source
	opts           ReadOptions
	fps            float64
	stored         Raw  // the size, and what the header says of the samples
	depth          int  // bits in a stored sample
	colour         bool // two planes of chroma follow
	shiftX, shiftY int  // and are this many times halved
	alpha          bool
	limited        bool // black is 16 and white 235, scaled to the depth

	id      string // of the first frame's description, if the stream holds sensor counts
	sidecar *sidecarReader
	planes  Raw
	light   curve
}

var y4mColourSpace = regexp.MustCompile(`^(?:(mono)|(420|422|444|411)(?:jpeg|mpeg2|paldv|(alpha)|p)?)(9|10|12|14|16)?$`)

func openY4M(src *input.Source, path string, opts ReadOptions) (*y4mReader, error) {
	line, err := src.Line(y4mMaxLine)
	if err != nil {
		return nil, err
	}
	y := &y4mReader{src: src, opts: opts}
	tags := map[string]string{"C": "420"}
	for _, word := range strings.Fields(string(line))[1:] {
		if name, value, ok := strings.Cut(word, "="); ok && word[0] == 'X' {
			tags[name+"="] = value
		} else {
			tags[word[:1]] = word[1:]
		}
	}
	width, errW := strconv.ParseInt(tags["W"], 10, 64)
	height, errH := strconv.ParseInt(tags["H"], 10, 64)
	if errW != nil || errH != nil {
		return nil, fmt.Errorf("the header %.80q gives no width and height", line)
	}
	if err := input.CheckSize(width, height); err != nil {
		return nil, err
	}
	var frames, seconds uint32
	if _, err := fmt.Sscanf(tags["F"], "%d:%d", &frames, &seconds); err == nil && seconds > 0 {
		y.fps = float64(frames) / float64(seconds)
	}
	if err := y.setColourSpace(tags["C"]); err != nil {
		return nil, err
	}
	// Without the tag, ffmpeg takes grey for full range and colour for limited.
	span := tags["XCOLORRANGE="]
	y.limited = !opts.Linear && (span == "LIMITED" || span != "FULL" && y.colour)
	y.stored = Raw{Width: int(width), Height: int(height), Bits: y.depth}
	if tag, ok := tags[y4mRawTag]; ok && !y.colour {
		if y.id, err = parseRawTag(tag, &y.stored); err == nil {
			y.sidecar, err = openSidecar(path)
		}
	}
	return y, err
}

func (y *y4mReader) setColourSpace(name string) error {
	m := y4mColourSpace.FindStringSubmatch(name)
	if m == nil {
		return input.Unsupported(fmt.Sprintf("Y4M colour space %.20q", name), "convert it with ffmpeg -pix_fmt yuv444p")
	}
	y.colour, y.alpha, y.depth = m[1] == "", m[3] != "", 8
	if m[4] != "" {
		y.depth, _ = strconv.Atoi(m[4])
	}
	switch m[2] {
	case "420":
		y.shiftX, y.shiftY = 1, 1
	case "422":
		y.shiftX = 1
	case "411":
		y.shiftX = 2
	}
	return nil
}

func parseRawTag(tag string, r *Raw) (id string, err error) {
	words := strings.Split(tag, ",")
	if words[0] != metaVersion {
		return "", newerMeta(words[0])
	}
	if len(words) < 5 || words[4] == "" ||
		!parseField(r, "bits", words[1]) || !parseField(r, "black-level", words[2]) || !parseField(r, "mosaic", words[3]) {
		return "", fmt.Errorf("the header's %s%.40s is damaged", y4mRawTag, tag)
	}
	return words[4], r.checkLevels()
}

// chroma returns the width and height of a plane of chroma.
func (y *y4mReader) chroma() (width, height int) {
	if !y.colour {
		return 0, 0
	}
	return (y.stored.Width-1)>>y.shiftX + 1, (y.stored.Height-1)>>y.shiftY + 1
}

func (y *y4mReader) samples() int {
	width, height := y.chroma()
	n := y.stored.Width * y.stored.Height
	if y.alpha {
		n *= 2
	}
	return n + 2*width*height
}

// frames estimates the length from the file's, or returns 0 for a pipe.
func (y *y4mReader) frames() int {
	size := int64(y.samples())*int64((y.depth+7)/8) + int64(len(y4mFrame)+1)
	return int(min(max(y.src.Size, 0)/size, maxFrames))
}

// next reads all of a frame's planes into dst.Pix, with no copy if they have 16 bits.
func (y *y4mReader) next(dst *Raw) error {
	if _, err := y.src.Peek(1); errors.Is(err, io.EOF) {
		return io.EOF
	}
	line, err := y.src.Line(y4mMaxLine)
	if err != nil {
		return err
	}
	if !bytes.HasPrefix(line, []byte(y4mFrame)) {
		return errors.New("it does not start with FRAME; the header's size or colour space is wrong, or the file is damaged")
	}
	id := y.id
	if _, tag, ok := bytes.Cut(line, []byte(y4mRawTag)); ok {
		id, _, _ = strings.Cut(string(tag), " ")
	}
	frame := y.stored
	if y.sidecar != nil {
		described, err := y.sidecar.find(id)
		if err != nil {
			return err
		}
		frame = *described
		frame.Width, frame.Height = y.stored.Width, y.stored.Height
	}
	if frame.Pix, err = readSamples(y.src, dst.Pix, y.samples(), y.depth, false); err != nil {
		return err
	}
	*dst = frame
	return nil
}

func (y *y4mReader) readRaw(dst *Raw) error {
	if y.colour {
		return errNotRaw
	}
	return y.next(dst)
}

func (y *y4mReader) readImage(dst *Image) error {
	if err := y.next(&y.planes); err != nil {
		return err
	}
	switch {
	case y.holdsCounts() && !y.opts.Linear:
		preview(dst, &y.planes)
	case y.colour || y.limited:
		y.convert(dst)
	default:
		if len(y.light) != y.planes.White()+1 {
			y.light = newCurve(y.planes.White(), y.opts.Linear)
		}
		greyLight(dst, &y.planes, y.light)
	}
	return nil
}

// convert applies the range and the matrix of ITU-R BT.601, which ffmpeg assumes of Y4M.
func (y *y4mReader) convert(dst *Image) {
	const top = 65535
	if y.light == nil {
		y.light = newCurve(top, y.opts.Linear)
	}
	unit := float32(int(1) << (y.depth - 8))
	black, lumaGain, chromaGain := float32(0), top/(256*unit-1), top/(256*unit-1)
	if y.limited {
		black, lumaGain, chromaGain = 16*unit, top/(219*unit), top/(224*unit)
	}
	channels := 1
	if y.colour {
		channels = 3
	}
	dst.reshape(y.stored.Width, y.stored.Height, channels)
	n := dst.Width * dst.Height
	chromaWidth, chromaHeight := y.chroma()
	pix := y.planes.Pix
	parallel.Rows(dst.Height, func(row int) {
		for x := range dst.Width {
			i := row*dst.Width + x
			luma := (float32(pix[i])-black)*lumaGain + 0.5
			if !y.colour {
				dst.Pix[i] = y.light.at(int(luma))
				continue
			}
			j := n + row>>y.shiftY*chromaWidth + x>>y.shiftX
			cb := (float32(pix[j]) - 128*unit) * chromaGain
			cr := (float32(pix[j+chromaWidth*chromaHeight]) - 128*unit) * chromaGain
			dst.Pix[i] = y.light.at(int(luma + 1.402*cr))
			dst.Pix[n+i] = y.light.at(int(luma - 0.344136*cb - 0.714136*cr))
			dst.Pix[2*n+i] = y.light.at(int(luma + 1.772*cb))
		}
	})
}

func (y *y4mReader) holdsCounts() bool { return y.id != "" }
