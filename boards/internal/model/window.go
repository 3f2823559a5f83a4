package model

import (
	"time"

	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards/internal/backend"
)

// windowed is a scene as a sensor sees it when it crops and bins.
type windowed struct {
	scene emu.Scene
	backend.Window
	period int // of the mosaic, whose colours are binned apart
}

func (w windowed) Light(dst []emu.RGB, x, y int, from, to time.Duration) {
	left, top := w.Source(x, w.period), w.Source(y, w.period)
	if w.Bin == 1 {
		w.scene.Light(dst, w.Region.Min.X+left, w.Region.Min.Y+top, from, to)
		return
	}
	row := borrowRow(w.Source(x+len(dst)-1, w.period) + (w.Bin-1)*w.period + 1 - left)
	defer rowPool.Put(row)
	clear(dst)
	share := 1 / float32(w.Bin*w.Bin)
	for dy := range w.Bin {
		w.scene.Light(*row, w.Region.Min.X+left, w.Region.Min.Y+top+dy*w.period, from, to)
		for i := range dst {
			first := w.Source(x+i, w.period) - left
			for dx := range w.Bin {
				addScaled(&dst[i], &(*row)[first+dx*w.period], share)
			}
		}
	}
}
