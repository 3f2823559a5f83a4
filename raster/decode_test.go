package raster

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/raster/internal/ifd"
	"github.com/rowcam/rowcam/raster/internal/input"
)

// decode reads the first frame of a file, or of a pipe.
func decode(data []byte, pipe bool, opts ReadOptions) (*Image, error) {
	size := int64(len(data))
	if pipe {
		size = -1
	}
	d, err := detect(input.NewSource(bytes.NewReader(data), size), "-", opts)
	if err != nil {
		return nil, err
	}
	m := new(Image)
	return m, d.readImage(m)
}

// foreignDNG returns a file with 12-bit samples at offset 8, whose fields change may alter.
func foreignDNG(change ifd.Directory) []byte {
	d := strip(4, 2, photometricLinearRaw, 12)
	d[tagDNGVersion], d[tagStripOffsets] = ifd.Bytes(1, 4, 0, 0), ifd.Long(8)
	for tag, field := range change {
		d[tag] = field
	}
	return d.Append([]byte("II*\x00\x14\x00\x00\x00" + "\x00\x10\x02\x00\x30\x04" + "\x00\x50\x06\x00\x70\x08"))
}

var knownFiles = []struct {
	name, data string
	opts       ReadOptions
	want       []float32
}{
	{"plain PGM", "P2\r\n# note\r\n2 1 #\r\n10\r\n5 10", ReadOptions{Linear: true}, []float32{0.5, 1}},
	{"sRGB PGM", "P5 1 1 255\n\xbc", ReadOptions{}, []float32{0.50289}},
	{"raw PGM", "P5\n# rowcam raw 1\n# bits 8\n# black-level 55\n# later key\n1 1 255\n\x69", ReadOptions{}, []float32{0.25}},
	{"big-endian PFM", "Pf\n1 2\n2\n\x3f\x80\x00\x00\x41\x00\x00\x00", ReadOptions{}, []float32{4, 0.5}},
	{"old Radiance runs", "#?RGBE\n\n-Y 1 +X 3\n\x80\x40\x20\x81\x01\x01\x01\x02", ReadOptions{}, []float32{1, 1, 1, .5, .5, .5, .25, .25, .25}},
	{"limited Y4M", "YUV4MPEG2 W2 H1 Cmono XCOLORRANGE=LIMITED\nFRAME\n\x10\xeb", ReadOptions{}, []float32{0, 1}},
	{"linear Y4M", "YUV4MPEG2 W2 H1 Cmono\nFRAME Ip\n\x33\xff", ReadOptions{Linear: true}, []float32{0.2, 1}},
	{"odd 4:2:0 Y4M", "YUV4MPEG2 W3 H1\nFRAME\n\xeb\xeb\x10\x80\x80\x80\x80", ReadOptions{}, []float32{1, 1, 0, 1, 1, 0, 1, 1, 0}},
	{"RAW10", "\x00\x00\x00\xff\xc1\xaa", ReadOptions{Layout: &Layout{Width: 4, Height: 1, Bits: 10, Stride: 6}}, []float32{1. / 1023, 0, 0, 1}},
	{"RAW12", "\x00\xff\xf1", ReadOptions{Layout: &Layout{Width: 2, Height: 1, Bits: 12}}, []float32{1. / 4095, 1}},
	{"unpacked", "\xff\x03", ReadOptions{Layout: &Layout{Width: 1, Height: 1, Bits: 10, Unpacked: true}}, []float32{1}},
	{"cropped DNG", string(foreignDNG(ifd.Directory{tagActiveArea: ifd.Shorts(1, 1, 2, 4), tagBlackLevel: ifd.Rationals(3, 5), tagWhiteLevel: ifd.Long(8)})),
		ReadOptions{}, []float32{0.5, 0.75, 1}},
	{"tiled DNG", string(foreignDNG(ifd.Directory{tagTileWidth: ifd.Long(2), tagTileHeight: ifd.Long(2), tagTileOffsets: ifd.Shorts(8, 14), tagWhiteLevel: ifd.Long(10)})),
		ReadOptions{}, []float32{.1, .2, .5, .6, .3, .4, .7, .8}},
}

func TestKnownValues(t *testing.T) {
	for _, f := range knownFiles {
		for _, pipe := range []bool{false, true} {
			m, err := decode([]byte(f.data), pipe, f.opts)
			if err != nil || !slices.EqualFunc(m.Pix, f.want, func(a, b float32) bool { return max(a-b, b-a) < 1e-5 }) {
				t.Errorf("%s: got %v, %v; want %v", f.name, m, err, f.want)
			}
		}
	}
}

func TestRefusalsAreNamedAndCheap(t *testing.T) {
	exr := must(os.ReadFile("testdata/half-piz.exr"))
	for _, c := range []struct {
		data, says string
		is         error
	}{
		{"", "empty", nil},
		{"P5 70000 1 255\n", "past the limit", nil},
		{"P5 1 1 1000\n\xff\xff", "above the header's maximum", nil},
		{"P6 11000 11000 65535\n", "cut off", io.ErrUnexpectedEOF},
		{"PF 11000 11000 -1\n", "cut off", io.ErrUnexpectedEOF},
		{"#?RADIANCE\n\n-Y 11000 +X 11000\n", "cut off", io.ErrUnexpectedEOF},
		{"YUV4MPEG2 W11000 H11000 C444p16\nFRAME\n", "cut off", io.ErrUnexpectedEOF},
		{"\xff\xd8\xff\xc0\x00\x0b\x08\x2a\xf8\x2a\xf8\x01\x01\x11\x00\xff\xda\x00\x08\x01\x01\x00\x00\x3f\x00", "cut off", io.ErrUnexpectedEOF},
		{string(foreignDNG(ifd.Directory{tagWidth: ifd.Long(11000), tagHeight: ifd.Long(11000)})), "cut off", io.ErrUnexpectedEOF},
		{string(foreignDNG(ifd.Directory{tagSubfileType: ifd.Long(1), tagSubIFDs: ifd.Long(20)})), "only previews", nil},
		{string(foreignDNG(ifd.Directory{tagCompression: ifd.Shorts(7)})), "lossless JPEG", errors.ErrUnsupported},
		{strings.Replace(string(exr), "compression\x00\x01\x00\x00\x00\x04", "compression\x00\x01\x00\x00\x00\x08", 1), "DWAA", errors.ErrUnsupported},
		{"P5\n# rowcam raw 2\n1 1 255\n\x00", "update rowcam", errors.ErrUnsupported},
		{"\x00\x00\x00\x20ftypisom", "MP4", errors.ErrUnsupported},
	} {
		for _, pipe := range []bool{false, true} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := decode([]byte(c.data), pipe, ReadOptions{})
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.says) || c.is != nil && !errors.Is(err, c.is) || used > 4<<20 {
				t.Errorf("%.30q: %v, after allocating %d bytes; want %q", c.data, err, used, c.says)
			}
		}
	}
}

// samples returns a small file of each format whose name matches a pattern.
func samples(t testing.TB, pattern string) (files [][]byte) {
	dir := t.TempDir()
	for _, ext := range strings.Fields("pfm hdr exr pgm ppm png jpg tif y4m") {
		check(t, WriteImage(filepath.Join(dir, "a."+ext), ramp(9, 3, 3)))
	}
	for _, path := range append(must(filepath.Glob(filepath.Join(dir, pattern))), must(filepath.Glob("testdata/"+pattern))...) {
		files = append(files, must(os.ReadFile(path)))
	}
	return files
}

func TestCutOffFilesAreRefused(t *testing.T) {
	for _, data := range samples(t, "*.???") {
		end := len(data) - 16 // TIFF and JPEG end in a few bytes that hold no pixels
		if bytes.Count(data, []byte(y4mFrame)) > 1 {
			end /= 3
		}
		for n := 0; n < end; n += 1 + end/100 {
			if _, err := decode(data[:n], n%2 == 0, ReadOptions{}); err == nil {
				t.Errorf("%.12q passes with %d of %d bytes", data, n, len(data))
			}
		}
	}
}

func TestDNGColoursComeBack(t *testing.T) {
	want := sampleRaw(0).ColorMatrix
	fromXYZ, neutral := dngColours(want)
	for i, v := range matrixToSRGB(ifd.SignedRationals(fromXYZ...), ifd.Rationals(neutral...)) {
		if math.Abs(v-want[i]) > 1e-6 {
			t.Errorf("element %d is %g, want %g", i, v, want[i])
		}
	}
}

func fuzzFormat(f *testing.F, pattern string, magics ...string) {
	for _, data := range samples(f, pattern) {
		f.Add(data, false)
	}
	for _, known := range knownFiles {
		if slices.ContainsFunc(magics, func(magic string) bool { return strings.HasPrefix(known.data, magic) }) {
			f.Add([]byte(known.data), true)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, pipe bool) {
		m, err := decode(data, pipe, ReadOptions{Linear: len(data)%3 == 0})
		if err == nil && (len(m.Pix) == 0 || len(m.Pix) != m.Width*m.Height*m.Channels) {
			t.Fatalf("%d values for %dx%dx%d", len(m.Pix), m.Width, m.Height, m.Channels)
		}
	})
}

func FuzzPNM(f *testing.F)      { fuzzFormat(f, "*.p?m", "P") }
func FuzzRadiance(f *testing.F) { fuzzFormat(f, "*.hdr", "#?") }
func FuzzEXR(f *testing.F)      { fuzzFormat(f, "*.exr") }
func FuzzDNG(f *testing.F)      { fuzzFormat(f, "*.dng", "II") }
func FuzzY4M(f *testing.F)      { fuzzFormat(f, "*.y4m", y4mMagic) }

func FuzzSidecar(f *testing.F) {
	f.Add(must(os.ReadFile("testdata/v1.y4m.rowcam")))
	f.Fuzz(func(t *testing.T, data []byte) {
		s := sidecarReader{src: input.NewSource(bytes.NewReader(data), -1)}
		_, _ = s.find("absent")
		for _, d := range s.recent {
			var again Raw
			if _, err := parseMeta(appendMeta(nil, d.raw), &again); err != nil || again.White() != d.raw.White() {
				t.Fatalf("%+v comes back as %+v, %v", d.raw, again, err)
			}
		}
	})
}

func FuzzLayout(f *testing.F) {
	f.Add(make([]byte, 30), 5, 3, 10, 0, false)
	f.Fuzz(func(t *testing.T, data []byte, width, height, bits, stride int, unpacked bool) {
		m, err := decode(data, false, ReadOptions{Layout: &Layout{Width: width, Height: height, Bits: bits, Stride: stride, Unpacked: unpacked, Mosaic: RGGB}})
		if err == nil && len(m.Pix) != 3*width*height {
			t.Fatalf("%d values for %dx%d", len(m.Pix), width, height)
		}
	})
}
