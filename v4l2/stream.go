package v4l2

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"
	"unsafe"
)

// Event is the start of a frame's readout, or a finished frame.
type Event struct {
	// Sequence is the driver's frame count, carried on past 32 bits. A gap means lost frames.
	Sequence int64
	// Time is on the clock of Now. If a driver stamps its frames by another clock, they have the
	// time of their arrival instead.
	Time time.Duration
	// AtEnd says that Time marks the end of the readout, not its start.
	AtEnd bool
	// Done tells a finished frame from the start of one.
	Done bool
	// Data is the finished frame, in the driver's memory. It is valid until the next Wait.
	Data []byte
	// Corrupt says that the driver doubts the data.
	Corrupt bool
}

// Stream is a running capture. Its methods are for one goroutine at a time.
type Stream struct {
	device   *Device
	buffers  [][]byte
	held     int // the buffer that the caller is reading, or -1
	sequence int64
	closed   bool
	plane    plane // here, on the heap, because a buffer holds its address as a number
}

// Stream maps about the given number of buffers, in the present format, and starts to fill them.
func (d *Device) Stream(buffers int) (*Stream, error) {
	if buffers < 2 {
		return nil, fmt.Errorf("%s: streaming takes at least 2 buffers, not %d", d.path, buffers)
	}
	request := requestBuffers{count: uint32(buffers), kind: d.kind, memory: memoryMapped}
	if err := call(&d.node, "allocate buffers", ioRequestBuffers, &request); err != nil {
		return nil, err
	}
	s := &Stream{device: d, held: -1, sequence: -1}
	if err := s.start(int(request.count)); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Stream) start(buffers int) error {
	d := s.device
	if buffers < 2 {
		return d.wrap("allocate buffers", syscall.ENOMEM)
	}
	for index := range buffers {
		b := s.describe(index)
		if err := call(&d.node, "locate a buffer", ioQueryBuffer, &b); err != nil {
			return err
		}
		offset, length := uint32(b.m), b.length
		if d.kind == typeCapturePlanes {
			offset, length = uint32(s.plane.m), s.plane.length
		}
		memory, err := d.file.mmap(offset, length)
		if err != nil {
			return d.wrap("map a buffer", err)
		}
		s.buffers = append(s.buffers, memory)
		if err := s.queue(index); err != nil {
			return err
		}
	}
	if d.FrameSync {
		if err := d.subscribe(ioSubscribe); err != nil {
			return err
		}
	}
	return call(&d.node, "start streaming", ioStreamOn, &d.kind)
}

// describe prepares a request about one buffer. Raw formats have one plane, in either API.
func (s *Stream) describe(index int) buffer {
	b := buffer{index: uint32(index), kind: s.device.kind, memory: memoryMapped}
	if b.kind == typeCapturePlanes {
		s.plane = plane{}
		b.m, b.length = uintptr(unsafe.Pointer(&s.plane)), 1
	}
	return b
}

func (s *Stream) queue(index int) error {
	b := s.describe(index)
	return call(&s.device.node, "queue a buffer", ioQueue, &b)
}

// Wait returns the next event. Starts come first, since they are urgent, so the start of one frame
// may come before the end of the last. If nothing happens in time, the error wraps
// os.ErrDeadlineExceeded and the stream goes on.
func (s *Stream) Wait(ctx context.Context, timeout time.Duration) (Event, error) {
	d := s.device
	if s.buffers == nil {
		return Event{}, d.wrap("wait for a frame", os.ErrClosed)
	}
	if index := s.held; index >= 0 {
		s.held = -1
		if err := s.queue(index); err != nil {
			return Event{}, err
		}
	}
	began, fault := Now(), false
	for ctx.Err() == nil {
		if e, ok, err := s.next(); ok || err != nil {
			return e, err
		}
		if fault {
			return Event{}, d.wrap("wait for a frame", syscall.EIO)
		}
		left := timeout - (Now() - began)
		if left <= 0 {
			return Event{}, fmt.Errorf("%s: no frame came in %v: %w", d.path, timeout, os.ErrDeadlineExceeded)
		}
		var err error
		if fault, err = d.file.wait(ctx, left); err != nil && ctx.Err() == nil {
			return Event{}, d.wrap("wait for a frame", err)
		}
	}
	return Event{}, ctx.Err()
}

// next takes an event or a buffer if one is ready.
func (s *Stream) next() (e Event, ok bool, err error) {
	d := s.device
	var start event
	if d.FrameSync && d.file.ioctl(ioDequeueEvent, unsafe.Pointer(&start)) == nil {
		at := time.Duration(start.seconds)*time.Second + time.Duration(start.nanoseconds)
		return Event{Sequence: s.extend(start.frame), Time: at}, true, nil
	}
	b := s.describe(0)
	if err := d.file.ioctl(ioDequeue, unsafe.Pointer(&b)); errors.Is(err, syscall.EAGAIN) {
		return Event{}, false, nil
	} else if err != nil {
		return Event{}, false, d.wrap("take a frame", err)
	}
	if b.index >= uint32(len(s.buffers)) {
		return Event{}, false, fmt.Errorf("%s: the driver returned buffer %d of %d", d.path, b.index, len(s.buffers))
	}
	s.held = int(b.index)
	from, to := uint32(0), b.bytesused
	if d.kind == typeCapturePlanes {
		from, to = s.plane.dataOffset, s.plane.bytesused
	}
	to = min(to, uint32(len(s.buffers[b.index])))
	e = Event{
		Sequence: s.extend(b.sequence),
		Time:     time.Duration(b.seconds)*time.Second + time.Duration(b.microseconds)*time.Microsecond,
		AtEnd:    b.flags&bufferAtStart == 0 && !d.FrameSync,
		Done:     true,
		Data:     s.buffers[b.index][min(from, to):to],
		Corrupt:  b.flags&bufferError != 0,
	}
	if b.flags&bufferClock != bufferMonotonic {
		e.Time, e.AtEnd = Now(), true
	}
	return e, true, nil
}

// extend returns the number nearest to the last one that ends in these 32 bits.
func (s *Stream) extend(low uint32) int64 {
	if s.sequence < 0 {
		s.sequence = int64(low)
	}
	s.sequence += int64(int32(low - uint32(s.sequence)))
	return s.sequence
}

// Close stops the capture and frees its buffers, so that the device can take another format.
// A second call does nothing, and so cannot stop a later Stream.
func (s *Stream) Close() error {
	if s.closed {
		return nil
	}
	s.closed = true
	d := s.device
	err := call(&d.node, "stop streaming", ioStreamOff, &d.kind)
	for _, memory := range s.buffers {
		err = errors.Join(err, munmap(memory))
	}
	s.buffers = nil
	if err == nil && d.FrameSync {
		err = d.subscribe(ioUnsubscribe) // which also drops the starts that were not taken
	}
	if err == nil {
		err = call(&d.node, "free buffers", ioRequestBuffers, &requestBuffers{kind: d.kind, memory: memoryMapped})
	}
	if errors.Is(err, syscall.ENODEV) {
		return nil // an unplugged camera has stopped
	}
	return err
}
