package backend

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/raster"
)

// coded drives a sensor through a sequencer.
//
// It keeps a few frames queued ahead, each as a bridge from the one before. The sequencer logs
// which table made each frame, so a host that falls behind gets repeats, which are dropped as
// bubbles, and never a wrong exposure. What is left to do is to pair the log with the port's buffers.
type coded struct {
	device
	depth int // frames to keep queued

	plays   []play        // queued, and not yet in the log
	current *batch        // made the newest frame in the log
	last    *batch        // was queued last, and repeats until there is another
	edge    time.Duration // when the period of the newest frame in the log ends
	stuck   bool          // the next bridge will never fit, so the sequencer must start anew
	table   addrgen.Table
	bubble  *addrgen.Schedule

	readouts []readout
	logged   int64 // frames in the log
	tie      tie
	gain     gainRegister

	scratch raster.Raw
	lines   []uint16 // each pixel's scan line, under shuffled wiring
}

// batch is one call of Link.Queue.
type batch struct {
	gpio.Queued
	schedule *addrgen.Schedule
	gain     float64
	plain    bool // it has no strobes, so repeats do no harm
	words    int
}

// play is a frame that the sequencer is expected to make.
type play struct {
	batch *batch
	frame *camera.Frame // nil for a bubble
}

func newCoded(c Config) *coded {
	s := &coded{device: newDevice(c), depth: 2}
	if c.NoFrameSync {
		s.depth++
	}
	s.depth = max(s.depth, s.Delays[Gain])
	return s
}

func (s *coded) Plan(shot camera.Shot) (camera.Settings, error) {
	settings, err := s.device.Plan(shot)
	if err != nil {
		return settings, err
	}
	var table addrgen.Table
	if err = table.Encode(settings.Schedule, cuesOf(shot, settings.Schedule)); err == nil {
		err = table.Program().Check(s.Link.Gateware())
	}
	if err != nil {
		return camera.Settings{}, err
	}
	return settings, nil
}

// cuesOf puts a shot's strobes on the first strobe pin.
func cuesOf(shot camera.Shot, s *addrgen.Schedule) (cues addrgen.Cues) {
	for _, a := range shot.Actions {
		if a.Strobe != 0 {
			on := a.Time(s) - a.Latency
			cues.Strobes = append(cues.Strobes, addrgen.Strobe{On: s.Sensor.Clock.Ticks(on), Off: s.Sensor.Clock.Ticks(on + a.Strobe)})
		}
	}
	return cues
}

func (s *coded) Step(ctx context.Context, q camera.Queue) error {
	if !s.streaming || (s.stuck || s.held != nil && s.windowOf(s.held) != s.window) && !s.busy() {
		return s.restart(q)
	}
	event, err := s.wait(ctx, max(0, s.horizon()-s.Clock.Now())+2*s.last.schedule.FrameTime())
	if err != nil {
		if _, fault := s.Link.Status(); fault != nil {
			return fault
		}
		return err
	}
	if err := s.readLog(q); err != nil {
		return err
	}
	if err := s.feed(q); err != nil {
		return err
	}
	if event.Done {
		s.receive(q, event)
	}
	return nil
}

// busy reports whether any frame is under way.
func (s *coded) busy() bool {
	return slices.ContainsFunc(s.plays, func(p play) bool { return p.frame != nil }) ||
		slices.ContainsFunc(s.readouts, func(r readout) bool { return r.frame != nil })
}

// restart starts the port before the sequencer, so that the port misses no frame.
func (s *coded) restart(q camera.Queue) (err error) {
	if err := s.Link.Stop(); err != nil {
		return err
	}
	if err := s.prepare(q); err != nil {
		return err
	}
	if s.bubble, err = s.shortestShot(0); err != nil {
		return err
	}
	s.plays, s.current, s.last, s.stuck = nil, nil, nil, false
	s.readouts, s.logged, s.tie, s.lines = nil, 0, tie{}, nil
	gain := s.MinGain
	if s.held != nil {
		gain = s.held.Gain
	}
	if err := s.gain.start(&s.device, gain); err != nil {
		return err
	}
	if err := s.startPort(); err != nil {
		return err
	}
	return s.feed(q)
}

// read puts the scan lines, which arrive in the order of their slots, into their places.
func (s *coded) read(dst *raster.Raw, schedule *addrgen.Schedule) error {
	if s.Sensor.Wiring.Kind == addrgen.WiredRows && slices.IsSortedFunc(schedule.Rows, func(a, b addrgen.Row) int { return a.Slot - b.Slot }) {
		return s.Port.Read(dst)
	}
	pix := slices.Grow(s.scratch.Pix[:0], len(dst.Pix))[:len(dst.Pix)]
	s.scratch = *dst
	s.scratch.Pix = pix
	if err := s.Port.Read(&s.scratch); err != nil {
		return err
	}
	if wiring := s.Sensor.Wiring; wiring.Kind != addrgen.WiredRows && s.lines == nil {
		s.lines = wiring.Lines(dst.Width, dst.Height)
	}
	for y, row := range schedule.Rows {
		if s.lines == nil {
			copy(dst.Row(y), s.scratch.Row(row.Slot))
			continue
		}
		for x, line := range s.lines[y*dst.Width:][:dst.Width] {
			dst.Pix[y*dst.Width+x] = pix[schedule.Rows[line].Slot*dst.Width+x]
		}
	}
	return nil
}

// Close stops the sequencer, so that no strobe goes on firing.
func (s *coded) Close() error {
	var err error
	if s.streaming {
		err = s.Link.Stop()
	}
	return errors.Join(err, s.device.Close())
}
