package iio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// channel says where one value lies in a scan, which is a sample of all enabled channels.
type channel struct {
	index, at            int // its place in the order, and in bytes
	bigEndian, signed    bool
	bits, storage, shift int
	scale, offset        float64 // (value + offset) × scale is in radians per second
}

// parseChannel reads a layout such as "be:s14/16>>2".
func parseChannel(text string) (channel, error) {
	var c channel
	var order, sign rune
	_, err := fmt.Sscanf(text, "%ce:%c%d/%d>>%d", &order, &sign, &c.bits, &c.storage, &c.shift)
	if err != nil || !strings.ContainsRune("bl", order) || !strings.ContainsRune("su", sign) ||
		!slices.Contains([]int{8, 16, 32, 64}, c.storage) || c.bits < 1 || c.shift < 0 || c.bits > c.storage-c.shift {
		return channel{}, fmt.Errorf("unknown channel layout %q", text)
	}
	c.bigEndian, c.signed = order == 'b', sign == 's'
	return c, nil
}

// layOut places the channels in the order of their indices, each aligned to its own size, and returns the scan's.
func layOut(channels []channel) (size int) {
	var order []*channel
	for i := range channels {
		order = append(order, &channels[i])
	}
	slices.SortFunc(order, func(a, b *channel) int { return cmp.Compare(a.index, b.index) })
	align := func(unit int) { size = (size + unit - 1) / unit * unit }
	widest := 1
	for _, c := range order {
		align(c.storage / 8)
		c.at, size, widest = size, size+c.storage/8, max(widest, c.storage/8)
	}
	align(widest)
	return size
}

func (c *channel) value(scan []byte) int64 {
	var stored uint64
	for i, b := range scan[c.at:][:c.storage/8] {
		if c.bigEndian {
			stored = stored<<8 | uint64(b)
		} else {
			stored |= uint64(b) << (8 * i)
		}
	}
	top := stored >> c.shift << (64 - c.bits)
	if c.signed {
		return int64(top) >> (64 - c.bits)
	}
	return int64(top >> (64 - c.bits))
}

// Axes says which of the chip's axes point right, down and forward in the picture.
type Axes [3]struct {
	index int
	sign  float64
}

// ParseAxes reads three axes such as "-y x z".
func ParseAxes(text string) (Axes, error) {
	var axes Axes
	words := strings.Fields(strings.ReplaceAll(strings.ToLower(text), ",", " "))
	used := map[int]bool{}
	for i, word := range words[:min(len(words), len(axes))] {
		name, reversed := strings.CutPrefix(word, "-")
		axes[i].index, axes[i].sign = slices.Index([]string{"x", "y", "z"}, name), 1
		if used[axes[i].index] = true; reversed {
			axes[i].sign = -1
		}
	}
	if len(words) != len(axes) || len(used) != len(axes) || used[-1] {
		return Axes{}, fmt.Errorf("axes %q must name x, y and z once each, as in \"-y x z\"", text)
	}
	return axes, nil
}
