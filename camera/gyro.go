package camera

import (
	"math"
	"slices"
	"sort"
	"time"
)

// GyroSample is one reading of a gyroscope.
type GyroSample struct {
	Time time.Duration // on the sensor's Clock
	// Rate is in radians per second about the picture's x (right), y (down) and z (forward) axes.
	Rate [3]float64
}

// GyroDriver reads a gyroscope.
type GyroDriver interface {
	// Read appends the samples taken since the last call, oldest first, without waiting for more.
	Read(dst []GyroSample) ([]GyroSample, error)
	Close() error
}

// GyroTag holds the samples that cover a frame's Span: those within it, and one on each side if known.
type GyroTag []GyroSample

// Shake returns how far the camera turned about its mean direction, as a root mean square in radians.
// The blur of a frame is proportional to it.
func (t GyroTag) Shake() float64 {
	var total float64
	for axis := range 3 {
		var angle, sum, squares float64
		for i := 1; i < len(t); i++ {
			angle += (t[i-1].Rate[axis] + t[i].Rate[axis]) / 2 * (t[i].Time - t[i-1].Time).Seconds()
			sum, squares = sum+angle, squares+angle*angle
		}
		n := float64(max(1, len(t)))
		total += squares/n - sum*sum/(n*n)
	}
	return math.Sqrt(max(total, 0))
}

// Gyro is a gyroscope fixed to the camera. It tags frames with a GyroTag. A frame
// that has no samples gets no tag, and one whose samples could not be read gets the error as its tag.
type Gyro struct {
	driver  GyroDriver
	samples []GyroSample
}

// NewGyro returns a gyroscope to Attach to a Sensor.
func NewGyro(driver GyroDriver) *Gyro { return &Gyro{driver: driver} }

// Tag returns the frame's GyroTag.
func (g *Gyro) Tag(f *Frame) any {
	samples, err := g.driver.Read(g.samples)
	if err != nil {
		return err
	}
	from, to := f.Span()
	// A later frame with another region may open earlier than this one, but not by a whole frame.
	g.samples = slices.Delete(samples, 0, lastBefore(samples, from-f.Schedule.FrameTime()))
	end := min(lastBefore(g.samples, to)+2, len(g.samples))
	tag := GyroTag(g.samples[lastBefore(g.samples, from):end])
	if len(tag) < 2 || tag[0].Time >= to {
		return nil
	}
	return slices.Clone(tag)
}

// lastBefore returns the index of the last sample at or before t, or 0.
func lastBefore(samples []GyroSample, t time.Duration) int {
	return max(0, sort.Search(len(samples), func(i int) bool { return samples[i].Time > t })-1)
}

// Close closes the driver.
func (g *Gyro) Close() error { return g.driver.Close() }
