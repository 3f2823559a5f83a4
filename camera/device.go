package camera

import (
	"slices"
	"time"
)

// Device is anything that works alongside a sensor. It may also offer Actions and Post events.
type Device interface {
	// Tag describes the device during a valid frame's exposure, or returns nil.
	// It is called in the order of the frames, before they are handed out, and must be brief.
	Tag(f *Frame) any
	Close() error
}

// Attach has a device tag all frames from now on, and be closed with the sensor.
func (s *Sensor) Attach(d Device) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.devices = append(slices.Clip(s.devices), d)
}

func (s *Sensor) attached() []Device {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.devices
}

// Lens returns the camera's focusing lens, or nil if it has none.
func (s *Sensor) Lens() *Lens { return firstDevice[*Lens](s) }

// Flash returns the camera's flash, or nil if it has none.
func (s *Sensor) Flash() *Flash { return firstDevice[*Flash](s) }

// Gyro returns the camera's gyroscope, or nil if it has none.
func (s *Sensor) Gyro() *Gyro { return firstDevice[*Gyro](s) }

func firstDevice[T Device](s *Sensor) (none T) {
	for _, d := range s.attached() {
		if device, ok := d.(T); ok {
			return device
		}
	}
	return none
}

// Event is something that happened to a device by itself.
type Event struct {
	Time time.Duration // on the sensor's Clock
	What any           // such as a Button
	// Missed counts the events just before this one that found the queue full.
	Missed int
}

// Button is the event of a button going down or up.
type Button struct {
	Name    string
	Pressed bool
}

const eventQueue = 64

// Events returns the queue of events, which is closed with the sensor.
func (s *Sensor) Events() <-chan Event { return s.events }

// Post stamps an event with the time and queues it. It never waits.
func (s *Sensor) Post(what any) {
	now := s.info.Time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return
	}
	select {
	case s.events <- Event{Time: now, What: what, Missed: s.missedEvents}:
		s.missedEvents = 0
	default:
		s.missedEvents++
	}
}
