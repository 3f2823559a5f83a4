package video

import (
	"math"

	"github.com/rowcam/rowcam/internal/kernel"
	"github.com/rowcam/rowcam/recon/internal/neural"
)

// painter is one goroutine's memory for making frames.
type painter struct {
	now             []look    // the sketch at the instant being painted
	carried         []landing // with a border of one pixel
	input, features neural.Tensor
	scratch         neural.Scratch
	frame           []float32
}

// landing sums the samples that reach one pixel, over a short, a middling and an endless window of time.
type landing struct{ weight, total [3]float32 }

// paint returns a tile's frame at a time in steps. It is valid until the next call.
func (p *painter) paint(t *tile, when float32) []float32 {
	p.atInstant(t, when)
	p.carry(t, when)
	p.describe(t, when)
	out := t.net.Paint(&p.scratch, &p.input, &p.features)
	for y := range t.height {
		for x := range t.width {
			i := y*t.width + x
			gathered, o := pixelOf(&p.input, x, y), pixelOf(out, x, y)
			correction, near, far, keep := o[0], o[1], o[2], o[3]
			painted := p.frame[i] + t.contrast[i]*(correction+near*gathered[1]+far*gathered[2])/2
			// Where the scene is still, keep is large, and the frame is the snapshot.
			p.frame[i] = painted + sigmoid(2*keep-1)*(t.light[i]-painted)
		}
	}
	return p.frame
}

// pixelOf returns one pixel's channels in a tensor whose cells hold 2×2 pixels.
func pixelOf(t *neural.Tensor, x, y int) []float32 {
	return t.Cell(0, y>>1, x>>1)[(y&1<<1|x&1)*(t.Channels>>2):]
}

// atInstant interpolates the tracker's features and sketch in time.
func (p *painter) atInstant(t *tile, when float32) {
	f := t.features
	step, share := between(when, 2, f.Steps)
	p.features.Resize(1, f.Rows, f.Columns, f.Channels)
	for y := range f.Rows {
		kernel.Mix2(p.features.Row(0, y), f.Row(step, y), f.Row(step+1, y), share[0], share[1])
	}
	area := f.Rows * f.Columns
	p.now = zeroed(p.now, area)
	for i := range p.now {
		p.now[i] = look{}.plus(t.sketch[step*area+i].look, share[0]).plus(t.sketch[(step+1)*area+i].look, share[1])
	}
}

// lookAt interpolates the sketch in space.
func (p *painter) lookAt(x, y float32) look {
	columns := p.features.Columns
	column, across := between(x+0.5, 4, columns)
	row, down := between(y+0.5, 4, p.features.Rows)
	above, below := p.now[row*columns+column:][:2], p.now[(row+1)*columns+column:][:2]
	return look{}.plus(above[0], down[0]*across[0]).plus(above[1], down[0]*across[1]).plus(below[0], down[1]*across[0]).plus(below[1], down[1]*across[1])
}

// carry moves every sample along its velocity to the given time. One that lands
// on a surface unlike its own has been covered, or was tracked badly, and counts for little.
func (p *painter) carry(t *tile, when float32) {
	stride := t.width + 2
	p.carried = zeroed(p.carried, stride*(t.height+2))
	for y := range t.height {
		for x := range t.width {
			i := y*t.width + x
			source, lag := &t.sources[i], when-t.times[i]
			toX, toY := float32(x+1)+lag*source.vx, float32(y+1)+lag*source.vy
			if inside := toX > 0 && toY > 0 && toX < float32(t.width+1) && toY < float32(t.height+1); !inside {
				continue
			}
			trust := fade(source.unlike(p.lookAt(toX-1, toY-1), t.contrast[i]) + source.decay*abs(lag))
			short, middling := trust*fade(0.8*lag*lag), trust*fade(0.06*lag*lag)
			left, top := int(toX), int(toY)
			right, lower := toX-float32(left), toY-float32(top)
			above, below := p.carried[top*stride+left:][:2], p.carried[(top+1)*stride+left:][:2]
			above[0].add((1-lower)*(1-right), short, middling, trust, t.light[i])
			above[1].add((1-lower)*right, short, middling, trust, t.light[i])
			below[0].add(lower*(1-right), short, middling, trust, t.light[i])
			below[1].add(lower*right, short, middling, trust, t.light[i])
		}
	}
}

func (l *landing) add(share, short, middling, endless, light float32) {
	l.weight[0] += share * short
	l.weight[1] += share * middling
	l.weight[2] += share * endless
	share *= light
	l.total[0] += share * short
	l.total[1] += share * middling
	l.total[2] += share * endless
}

// describe fills the painter's input with what landed on each pixel, and what the
// pixel itself saw at its own time. It leaves the sketch's light in the frame.
func (p *painter) describe(t *tile, when float32) {
	p.input.Resize(1, t.height/2, t.width/2, neural.PainterInputs)
	p.frame = zeroed(p.frame, len(t.light))
	for y := range t.height {
		for x := range t.width {
			i := y*t.width + x
			here, landed, gain := p.lookAt(float32(x), float32(y)), &p.carried[(y+1)*(t.width+2)+x+1], 1/t.contrast[i]
			in := (*[12]float32)(pixelOf(&p.input, x, y))
			for w, weight := range landed.weight {
				norm := 1 / (weight + 0.2)
				in[w], in[3+w] = 2*(landed.total[w]-weight*here.light)*norm*gain, weight*norm
			}
			still, stayed := (t.light[i]-here.light)*gain, fade(t.sources[i].unlike(here, t.contrast[i]))
			in[6], in[7], in[8] = still, stayed, 2*stayed*still
			in[9], in[10], in[11] = (t.sources[i].light-here.light)*gain, abs(when-t.times[i])/16, (here.light-t.broad[i])*gain
			p.frame[i] = here.light
		}
	}
}

const fadeEnd, fadeDivisions = 20, 64

var fadeTable = func() (table [fadeEnd*fadeDivisions + 1]float32) {
	for i := range table {
		table[i] = float32(math.Exp(-float64(i) / fadeDivisions))
	}
	return table
}()

// fade returns e to the −v, for v of 0 or more, to about one part in a million.
func fade(v float32) float32 {
	if v < fadeEnd {
		i := int(v * fadeDivisions)
		rest := v - float32(i)/fadeDivisions
		return fadeTable[i] * (1 - rest*(1-rest/2))
	}
	return fadeTable[len(fadeTable)-1]
}

func sigmoid(v float32) float32 {
	e := fade(abs(v))
	if v < 0 {
		return e / (1 + e)
	}
	return 1 / (1 + e)
}
