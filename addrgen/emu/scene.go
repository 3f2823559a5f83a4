package emu

import "time"

// RGB is linear light. A scene's 1.0 fills a pixel's well in the array's full-well time.
type RGB [3]float32

// Scene is the light that falls on a sensor. It is safe for concurrent use.
type Scene interface {
	// Light fills dst with the mean light, between the times from and to, on the
	// pixels of row y from column x on. Equal times ask for an instant. Any place
	// and time may be asked for; beyond its edges a scene continues as it sees fit.
	Light(dst []RGB, x, y int, from, to time.Duration)
}
