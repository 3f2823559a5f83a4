package dmd

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Corners says where the patterns' top left, top right, bottom right and bottom
// left corners lie in a photograph. (0, 0) is the outer corner of its first pixel.
type Corners [4]struct{ X, Y float64 }

// UnmarshalText reads eight numbers with commas between them.
func (c *Corners) UnmarshalText(text []byte) error {
	fields := strings.Split(string(text), ",")
	if len(fields) != 8 {
		return fmt.Errorf("%q is not four corners; give x,y of the top left, top right, bottom right and bottom left", text)
	}
	for i := range c {
		var errX, errY error
		c[i].X, errX = strconv.ParseFloat(strings.TrimSpace(fields[2*i]), 64)
		c[i].Y, errY = strconv.ParseFloat(strings.TrimSpace(fields[2*i+1]), 64)
		if errX != nil || errY != nil {
			return fmt.Errorf("corner %d, %q, is not a pair of numbers", i+1, fields[2*i]+","+fields[2*i+1])
		}
	}
	return nil
}

// check refuses corners outside a photograph, or that do not go round a convex area, either way.
func (c *Corners) check(width, height int) error {
	turns := 0
	for i, p := range c {
		if inside := p.X >= 0 && p.Y >= 0 && p.X <= float64(width) && p.Y <= float64(height); !inside {
			return fmt.Errorf("corner %g,%g lies outside the %dx%d photograph", p.X, p.Y, width, height)
		}
		q, r := c[(i+1)%4], c[(i+2)%4]
		turns += cmp.Compare((q.X-p.X)*(r.Y-q.Y), (q.Y-p.Y)*(r.X-q.X))
	}
	if turns != 4 && turns != -4 {
		return errors.New("the corners do not go round an area; give them in the order top left, top right, bottom right, bottom left")
	}
	return nil
}

// perspective returns the map from the unit square to the corners (Heckbert 1989, 2.2.3).
func (c *Corners) perspective() func(u, v float64) (x, y float64) {
	sumX, sumY := c[0].X-c[1].X+c[2].X-c[3].X, c[0].Y-c[1].Y+c[2].Y-c[3].Y
	dx1, dy1, dx2, dy2 := c[1].X-c[2].X, c[1].Y-c[2].Y, c[3].X-c[2].X, c[3].Y-c[2].Y
	det := dx1*dy2 - dx2*dy1
	g, h := (sumX*dy2-dx2*sumY)/det, (dx1*sumY-sumX*dy1)/det
	return func(u, v float64) (x, y float64) {
		origin, right, down, w := 1-u-v, u*(1+g), v*(1+h), 1+g*u+h*v
		return (origin*c[0].X + right*c[1].X + down*c[3].X) / w, (origin*c[0].Y + right*c[1].Y + down*c[3].Y) / w
	}
}
