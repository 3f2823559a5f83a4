package develop

import (
	"math"

	"github.com/rowcam/rowcam/internal/parallel"
	"github.com/rowcam/rowcam/raster"
)

const (
	bandRows = 64
	// apron is how far the five passes reach together. It is even, to keep the mosaic's phase.
	apron = 12
	// toe is the square root of the light below which compand is nearly linear.
	toe = 1.0 / 16
)

// Demosaic returns the colours of one plane of light seen through a mosaic, by
// the gradient-based threshold-free method (Pekkucuksen and Altunbasak 2010).
// With raster.Mono it returns the plane itself.
func Demosaic(light *raster.Image, mosaic raster.Mosaic) *raster.Image {
	if mosaic == raster.Mono {
		return light
	}
	picture := raster.NewImage(light.Width, light.Height, 3)
	bands := make([]*band, parallel.Workers())
	parallel.Bands(light.Height, bandRows, func(worker, from, to int) {
		if bands[worker] == nil {
			bands[worker] = newBand(light.Width, mosaic)
		}
		b := bands[worker]
		b.load(light, from, to)
		b.directions()
		b.green()
		b.store(picture, from, to)
	})
	return picture
}

// band is the scratch memory for a few rows and their apron.
type band struct {
	mosaic       raster.Mosaic
	stride, rows int
	samples      []float32
	across, down []float32 // green minus the other colour, estimated along each axis
	roughAcross  []float32 // how much those estimates change
	roughDown    []float32
	difference   []float32 // green minus the colour sampled, at red and blue pixels
}

func newBand(width int, mosaic raster.Mosaic) *band {
	b := &band{mosaic: mosaic, stride: width + 2*apron}
	for _, plane := range []*[]float32{&b.samples, &b.across, &b.down, &b.roughAcross, &b.roughDown, &b.difference} {
		*plane = make([]float32, b.stride*(bandRows+2*apron))
	}
	return b
}

// load compands the light: beside a highlight, colour differences are far
// smoother in square roots than in linear light.
func (b *band) load(light *raster.Image, from, to int) {
	b.rows = to - from + 2*apron
	for y := range b.rows {
		src := light.Row(0, Mirror(from+y-apron, light.Height))
		row := b.samples[y*b.stride:][:b.stride]
		for x, v := range src {
			row[apron+x] = compand(v)
		}
		for x := range apron {
			row[x] = row[apron+Mirror(x-apron, len(src))]
			row[apron+len(src)+x] = row[apron+Mirror(len(src)+x, len(src))]
		}
	}
}

// directions makes Hamilton and Adams's estimates along both axes, and rates them.
func (b *band) directions() {
	m, s := b.samples, b.stride
	for y := 2; y < b.rows-2; y++ {
		sign := float32(-0.25)
		if b.mosaic.Channel(0, y) == 1 {
			sign = 0.25
		}
		for i := y * s; i < (y+1)*s; i++ {
			b.across[i] = sign * (2*(m[i]-m[i-1]-m[i+1]) + m[i-2] + m[i+2])
			b.down[i] = sign * (2*(m[i]-m[i-s]-m[i+s]) + m[i-2*s] + m[i+2*s])
			sign = -sign
		}
	}
	b.roughness(b.roughAcross, b.across, 1, s)
	b.roughness(b.roughDown, b.down, s, 1)
}

// roughness sums the changes of d over five pixels along an axis and three beside it.
func (b *band) roughness(dst, d []float32, along, beside int) {
	change := b.difference
	for i := 3 * b.stride; i < (b.rows-3)*b.stride; i++ {
		change[i] = abs(d[i-along] - d[i+along])
	}
	for i := 5 * b.stride; i < (b.rows-5)*b.stride; i++ {
		var sum float32
		for _, j := range [...]int{i - beside, i, i + beside} {
			sum += change[j-2*along] + change[j-along] + change[j] + change[j+along] + change[j+2*along]
		}
		dst[i] = sum
	}
}

// green blends the estimates to the north, south, east and west by their smoothness.
func (b *band) green() {
	s := b.stride
	for y := 8; y < b.rows-8; y++ {
		for i := y*s + b.mosaic.Channel(0, y)&1; i < (y+1)*s; i += 2 {
			var sum, total float32
			side := func(d, rough []float32, step int) {
				r := rough[i+2*step]
				weight := 1 / (r*r + 1e-10)
				sum += weight * (0.5*d[i] + 0.35*d[i+step] + 0.15*d[i+2*step])
				total += weight
			}
			side(b.across, b.roughAcross, -1)
			side(b.across, b.roughAcross, 1)
			side(b.down, b.roughDown, -s)
			side(b.down, b.roughDown, s)
			b.difference[i] = sum / total
		}
	}
}

// store spreads the red and blue differences to all pixels, and undoes the companding.
func (b *band) store(picture *raster.Image, from, to int) {
	d, opposite, s := b.difference, b.across, b.stride
	for y := apron - 1; y <= b.rows-apron; y++ {
		for i := y*s + b.mosaic.Channel(0, y)&1; i < (y+1)*s; i += 2 {
			near := d[i-s-1] + d[i-s+1] + d[i+s-1] + d[i+s+1]
			far := d[i-3*s-1] + d[i-3*s+1] + d[i+3*s-1] + d[i+3*s+1] + d[i-s-3] + d[i-s+3] + d[i+s-3] + d[i+s+3]
			opposite[i] = (10*near - far) / 32
		}
	}
	for y := from; y < to; y++ {
		first := b.mosaic.Channel(0, y) & 1 // the first column that is not green
		c := b.mosaic.Channel(first, y)
		own, green, other := picture.Row(c, y), picture.Row(1, y), picture.Row(2-c, y)
		for x := range green {
			i := (y-from+apron)*s + apron + x
			g, toOwn, toOther := b.samples[i]+d[i], d[i], opposite[i]
			if x&1 != first {
				g = b.samples[i]
				toOwn = (d[i-1] + d[i+1] + opposite[i-s] + opposite[i+s]) / 4
				toOther = (opposite[i-1] + opposite[i+1] + d[i-s] + d[i+s]) / 4
			}
			own[x], green[x], other[x] = expand(g-toOwn), expand(g), expand(g-toOther)
		}
	}
}

// Mirror reflects an index into 0..n about the end pixels, which keeps a mosaic's phase.
func Mirror(i, n int) int {
	if n == 1 {
		return 0
	}
	i = max(i, -i) % (2*n - 2)
	return min(i, 2*n-2-i)
}

func compand(v float32) float32 { return v / (float32(math.Sqrt(float64(abs(v)+toe*toe))) + toe) }

func expand(u float32) float32 { return u * (abs(u) + 2*toe) }

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
