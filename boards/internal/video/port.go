package video

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/raster"
)

// Start begins streaming.
func (c *Camera) Start() (err error) {
	// Buffers ride out a stall of the program, but come from contiguous memory, of which a Pi has little.
	const memory, fewest, most = 64 << 20, 4, 8
	c.stream, err = c.device.Stream(min(max(memory/max(1, c.Format.Stride*c.Format.Height), fewest), most))
	return err
}

// Wait returns the next start or buffer.
func (c *Camera) Wait(ctx context.Context, timeout time.Duration) (backend.Event, error) {
	e, err := c.stream.Wait(ctx, timeout)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = backend.ErrSilent
	}
	// The back end wants the start of the readout, except of a sequencer's frames on a receiver
	// without frame sync: those it knows by the time at which they were complete.
	readout := time.Duration(c.Sensor.Height) * c.Sensor.LineTime
	if wantEnd := c.Sensor.Control.Pulsed() && !c.device.FrameSync; e.AtEnd && !wantEnd {
		e.Time -= readout
	} else if wantEnd && !e.AtEnd {
		e.Time += readout
	}
	c.data = e.Data
	short := e.Done && len(e.Data) < c.Format.Stride*c.Format.Height
	return backend.Event{Done: e.Done, Damaged: e.Corrupt || short, Sequence: uint32(e.Sequence), Time: e.Time}, err
}

// Read unpacks the last buffer.
func (c *Camera) Read(dst *raster.Raw) error {
	if err := c.Format.Unpack(dst.Pix, c.data); err != nil {
		return err
	}
	if layout, _ := c.Format.Pixels.Layout(); layout.Bits > c.Sensor.Bits {
		kernel.ClipCounts(dst.Pix, 1<<c.Sensor.Bits-1)
	}
	return nil
}

// Stop ends streaming, if it has begun.
func (c *Camera) Stop() error {
	stream := c.stream
	if c.stream, c.data = nil, nil; stream == nil {
		return nil
	}
	return stream.Close()
}
