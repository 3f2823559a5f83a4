package camera

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/rowcam/rowcam/raster"
)

// Memory stays bounded when nobody takes the frames: beyond readyPixelLimit they lose their
// pixels, and beyond readyLimit streaming pauses.
const (
	readyPixelLimit = 16
	readyLimit      = 4096
)

// queue is the Sensor's side of Queue. It is a type of its own to keep these methods from users.
type queue struct{ s *Sensor }

func (q queue) Take() *Frame {
	s := q.s
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queued) == 0 && len(s.ready) < readyLimit {
		s.enqueue(s.streamed, nil)
	}
	if len(s.queued) == 0 {
		return nil
	}
	return s.launch()
}

func (q queue) Expect(f *Frame, start time.Duration) {
	f.Start = start
	if len(f.Shot.Actions) > 0 && f.acts == nil {
		q.s.scheduleActions(f)
	}
}

func (q queue) Deliver(f *Frame, start time.Duration, read func(*raster.Raw) error) {
	s := q.s
	f.Start = start
	if err := s.judgeActions(f); err != nil {
		q.Lose(f, err)
		return
	}
	s.mu.Lock()
	full := f.burst == nil && s.readyPixels >= readyPixelLimit
	s.mu.Unlock()
	if full {
		q.Lose(f, ErrOverrun)
		return
	}
	f.Raw = s.buffers.get(f.Settings)
	if err := read(f.Raw); err != nil {
		f.Release()
		q.Lose(f, fmt.Errorf("%w: %w", ErrDropped, err))
		return
	}
	for _, d := range s.attached() {
		if tag := d.Tag(f); tag != nil {
			f.Tags = append(f.Tags, tag)
		}
	}
	s.finish(f, nil)
}

func (q queue) Lose(f *Frame, why error) { q.s.finish(f, why) }

func (s *Sensor) finish(f *Frame, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f.Err, f.finished = err, true
	s.handOn()
}

// The methods below need the lock.

func (s *Sensor) enqueue(requests []request, b *burst) {
	for _, r := range requests {
		s.queued = append(s.queued, &Frame{Shot: r.shot, Settings: r.settings, sensor: s, burst: b})
	}
}

// launch moves the first queued frame into flight.
func (s *Sensor) launch() *Frame {
	f := shift(&s.queued)
	f.Number = s.taken
	s.taken++
	s.flying = append(s.flying, f)
	return f
}

// handOn passes on each finished frame that has no unfinished one before it.
func (s *Sensor) handOn() {
	for len(s.flying) > 0 && s.flying[0].finished {
		switch f := shift(&s.flying); {
		case f.burst == nil:
			s.ready = append(s.ready, f)
			if f.Err == nil {
				s.readyPixels++
			}
		case f.burst.abandoned:
			f.Release()
		default:
			f.burst.frames = append(f.burst.frames, f)
		}
	}
	s.announce()
}

func (s *Sensor) popReady() *Frame {
	if len(s.ready) == 0 {
		return nil
	}
	f := shift(&s.ready)
	if f.Err == nil {
		s.readyPixels--
	}
	return f
}

// shift removes a queue's first frame, and leaves no reference to it behind.
func shift(frames *[]*Frame) *Frame {
	f := (*frames)[0]
	(*frames)[0], *frames = nil, (*frames)[1:]
	return f
}

// buffers keeps released pixels for later frames.
type buffers struct {
	mu   sync.Mutex
	free []*raster.Raw
}

func (b *buffers) get(settings Settings) *raster.Raw {
	sensor := &settings.Schedule.Sensor
	n := sensor.Width * sensor.Height
	var raw *raster.Raw
	b.mu.Lock()
	if i := slices.IndexFunc(b.free, func(r *raster.Raw) bool { return len(r.Pix) == n }); i >= 0 {
		raw = b.free[i]
		b.free = slices.Delete(b.free, i, i+1)
	}
	b.mu.Unlock()
	if raw == nil {
		raw = &raster.Raw{Pix: make([]uint16, n)}
	}
	*raw = raster.Raw{
		Pix: raw.Pix, Width: sensor.Width, Height: sensor.Height,
		Bits: sensor.Bits, BlackLevel: sensor.BlackLevel, Mosaic: sensor.Mosaic,
		ColorMatrix: sensor.ColorMatrix, Gain: settings.Gain,
	}
	raw.Exposure, _ = settings.Schedule.ExposureRange()
	return raw
}

// put forgets the oldest buffer when there are many, since its size may never be wanted again.
func (b *buffers) put(raw *raster.Raw) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.free) == 2*readyPixelLimit {
		b.free = slices.Delete(b.free, 0, 1)
	}
	b.free = append(b.free, raw)
}
