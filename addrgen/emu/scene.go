package emu

import (
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

// RGB is linear light. A scene's 1.0 fills a pixel's well in the array's full-well time.
type RGB [3]float32

// through returns what pixel (x, y) sees through its filter. Without one it sees the mean.
func (c *RGB) through(m raster.Mosaic, x, y int) float32 {
	if m == raster.Mono {
		return (c[0] + c[1] + c[2]) / 3
	}
	return c[m.Channel(x, y)]
}

// Scene is the light that falls on a sensor. It is safe for concurrent use.
type Scene interface {
	// Light fills dst with the mean light, between the times from and to, on the
	// pixels of row y from column x on. Equal times ask for an instant. Any place
	// and time may be asked for; beyond its edges a scene continues as it sees fit.
	Light(dst []RGB, x, y int, from, to time.Duration)
}

// Truth returns what a perfect global shutter would see at one instant: no
// blur, noise or clipping, and every colour at every pixel unless the sensor is monochrome.
func Truth(scene Scene, sensor addrgen.Sensor, at time.Duration) *raster.Image {
	channels := 3
	if sensor.Mosaic == raster.Mono {
		channels = 1
	}
	truth := raster.NewImage(sensor.Width, sensor.Height, channels)
	parallel.Rows(truth.Height, func(y int) {
		light := make([]RGB, truth.Width)
		scene.Light(light, 0, y, at, at)
		for c := range channels {
			row := truth.Row(c, y)
			for x := range row {
				if row[x] = light[x][c]; channels == 1 {
					row[x] = light[x].through(raster.Mono, x, y)
				}
			}
		}
	})
	return truth
}
