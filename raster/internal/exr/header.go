// Package exr reads and writes OpenEXR, after "OpenEXR File Layout" at openexr.com.
//
// It reads one part of scan lines or tiles, uncompressed or with RLE, ZIPS, ZIP
// or PIZ, and keeps the data window of R, G and B, or else of one grey channel.
package exr

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rowcam/rowcam/raster/internal/input"
)

// Magic starts every file.
const Magic = "v/1\x01"

const (
	tiledFlag, deepFlag, multipartFlag = 0x200, 0x800, 0x1000

	uintSample, halfSample, floatSample = 0, 1, 2

	maxChannels = 1024
	resave      = "save it as one RGB part with ZIP, as by oiiotool IN --ch R,G,B --compression zip -o OUT"
)

const (
	none = iota
	rle
	zips
	zip
	piz
)

var (
	le               = binary.LittleEndian
	compressionNames = []string{"none", "RLE", "ZIPS", "ZIP", "PIZ", "PXR24", "B44", "B44A", "DWAA", "DWAB", "HTJ2K"}
	linesPerBlock    = [...]int{none: 1, rle: 1, zips: 1, zip: 16, piz: 32}
	errDamaged       = errors.New("the EXR data is damaged")
)

// cursor reads fields in turn. Past the end it yields zeros and remembers that.
type cursor struct {
	data  []byte
	short bool
}

func (c *cursor) take(n int) []byte {
	if n < 0 || n > len(c.data) {
		c.data, c.short = nil, true
		return nil
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

// unsigned reads a little-endian number of n bytes.
func (c *cursor) unsigned(n int) (v uint64) {
	for i, b := range c.take(n) {
		v |= uint64(b) << (8 * i)
	}
	return v
}

func (c *cursor) int() int { return int(int32(c.unsigned(4))) }

func (c *cursor) text() string {
	text := c.take(bytes.IndexByte(c.data, 0))
	c.take(1)
	return string(text)
}

type channel struct {
	name  string
	kind  int
	size  int // bytes in a sample
	plane int // where it goes in the result, or -1
}

type header struct {
	top, width, height      int
	blockWidth, blockHeight int
	tiled                   bool
	compression             int
	channels                []channel
	planes, pixelSize       int
}

func readHeader(c *cursor) (*header, error) {
	c.take(len(Magic))
	version := c.int()
	if version&(deepFlag|multipartFlag) != 0 {
		return nil, input.Unsupported("deep or multi-part EXR", resave)
	}
	attributes := map[string]*cursor{"channels": {}, "compression": {}, "dataWindow": {}, "tiles": {}}
	for name := c.text(); name != ""; name = c.text() {
		c.text()
		if value := c.take(c.int()); attributes[name] != nil {
			attributes[name].data = value
		}
	}
	if c.short {
		return nil, input.ErrCutOff
	}
	h := &header{tiled: version&tiledFlag != 0, compression: int(attributes["compression"].unsigned(1))}
	window := attributes["dataWindow"]
	left, top, right, bottom := int64(window.int()), int64(window.int()), int64(window.int()), int64(window.int())
	if err := input.CheckSize(right-left+1, bottom-top+1); err != nil {
		return nil, err
	}
	h.top, h.width, h.height = int(top), int(right-left+1), int(bottom-top+1)
	if h.compression > piz {
		name := fmt.Sprint("number ", h.compression)
		if h.compression < len(compressionNames) {
			name = compressionNames[h.compression]
		}
		return nil, input.Unsupported("EXR compression "+name, resave)
	}
	h.blockWidth, h.blockHeight = h.width, linesPerBlock[h.compression]
	if h.tiled {
		h.blockWidth, h.blockHeight = min(attributes["tiles"].int(), h.width), min(attributes["tiles"].int(), h.height)
	}
	if window.short || attributes["compression"].short || h.blockWidth < 1 || h.blockHeight < 1 {
		return nil, errDamaged
	}
	if err := h.readChannels(attributes["channels"]); err != nil {
		return nil, err
	}
	return h, h.pickChannels()
}

func (h *header) readChannels(c *cursor) error {
	for name := c.text(); name != ""; name = c.text() {
		ch := channel{name: name, kind: c.int(), size: 4, plane: -1}
		c.take(4)
		across, down := c.int(), c.int()
		switch {
		case c.short || ch.kind < uintSample || ch.kind > floatSample:
			return errDamaged
		case across != 1 || down != 1:
			return input.Unsupported("EXR with subsampled chroma", resave)
		case len(h.channels) == maxChannels:
			return fmt.Errorf("it has more channels than the limit of %d", maxChannels)
		case ch.kind == halfSample:
			ch.size = 2
		}
		h.channels, h.pixelSize = append(h.channels, ch), h.pixelSize+ch.size
	}
	return nil
}

func (h *header) pickChannels() error {
	var names []string
	for _, ch := range h.channels {
		names = append(names, ch.name)
	}
	choices := [][]string{{"R", "G", "B"}, {"Y"}}
	if len(names) == 1 {
		choices = append(choices, names)
	}
	for _, wanted := range choices {
		if slices.ContainsFunc(wanted, func(name string) bool { return !slices.Contains(names, name) }) {
			continue
		}
		for plane, name := range wanted {
			h.channels[slices.Index(names, name)].plane = plane
		}
		h.planes = len(wanted)
		return nil
	}
	return input.Unsupported(fmt.Sprintf("EXR without R, G and B or Y (it has %.80q)", strings.Join(names, " ")), resave)
}
