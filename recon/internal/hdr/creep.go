package hdr

import "github.com/rowcam/rowcam/internal/kernel"

const (
	// creepSlack is the shift, in a sub-image's pixels, that leaves no visible teeth.
	creepSlack = 0.1
	// Level edges alias, and faint ones are mostly noise: both pull a shift towards zero.
	levelPull, faintPull = 0.5, 0.3
)

// addCreep adds the doubt that a slow subject casts. A shift of under a pixel is too
// faint to convict at any one place, yet it gives upright edges teeth. So it is
// measured over a wide area, and counts only against such edges, which the anchors draw well alone.
func (q *inquiry) addCreep(doubt []float32) {
	shift, edges := q.measureCreep(), q.energy
	clear(edges)
	for c := range q.excess.Channels {
		q.slope(c, 1)
		kernel.Multiply(q.pattern, q.pattern, q.seen.Plane(c).Pix) // from roots back to light
		kernel.AddProduct(edges, q.pattern, q.pattern, 1)
	}
	soften(edges, q.scratch, q.width, 1)
	kernel.Root(edges, edges, 1, 0)
	kernel.AddProduct(doubt, edges, shift, 1)
}

// measureCreep returns the size, beyond creepSlack, of the shift along the rows that best explains the excess.
func (q *inquiry) measureCreep() []float32 {
	shift, edges := q.sum, q.energy
	clear(shift)
	clear(edges)
	for c := range q.excess.Channels { // a slope spans two pixels, hence the halves and quarters
		q.slope(c, q.width)
		kernel.AddProduct(edges, q.pattern, q.pattern, levelPull/4)
		q.slope(c, 1)
		kernel.AddProduct(edges, q.pattern, q.pattern, 1.0/4)
		kernel.AddProduct(shift, q.pattern, q.excess.Plane(c).Pix, 1.0/2)
	}
	for _, plane := range [...][]float32{shift, edges} {
		kernel.Divide(plane, plane, q.expected)
		q.pool(plane)
		soften(plane, q.scratch, q.width, 4*q.apart)
	}
	kernel.Scale(edges, edges, 1, faintPull)
	kernel.Divide(shift, shift, edges)
	for i, s := range shift {
		shift[i] = max(0, s-creepSlack, -s-creepSlack)
	}
	return shift
}
