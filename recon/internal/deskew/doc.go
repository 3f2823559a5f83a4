// Package deskew shows, at one instant, a scene whose rows were exposed at different times.
//
// The rows fall into an early and a late group. Optical flow between the two groups'
// pictures gives each point's velocity. A point is then followed through time to the
// rows that passed closest to it, and their values are interpolated by kriging, in
// height and time together. So one method serves any readout order, two frames of
// an ordinary shutter, and slow motion between sub-images.
//
// Under a colour mosaic a cell of 2×2 pixels takes the place of a pixel, each colour
// is interpolated from its own kind, and the result is a mosaic again. Distances
// are in cells throughout. Time is in gaps, the mean lag from the early group to the late.
package deskew

import "math"

func abs(x float32) float32  { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// cover returns how many pieces of the given size it takes to cover n.
func cover(n, size int) int { return (n + size - 1) / size }
