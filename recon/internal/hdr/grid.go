package hdr

import "image"

// The most columns and rows of a tile. Its planes then stay in the processor's
// cache, and one velocity describes it well.
const tileWidth, tileHeight = 256, 192

// grid cuts a frame into nearly equal tiles, at even coordinates.
type grid struct {
	bounds        image.Rectangle
	columns, rows int
}

// newGrid returns tiles of at most size times the usual sides.
func newGrid(bounds image.Rectangle, size int) grid {
	return grid{bounds, (bounds.Dx()-1)/(size*tileWidth) + 1, (bounds.Dy()-1)/(size*tileHeight) + 1}
}

func (g grid) tiles() int { return g.columns * g.rows }

func (g grid) tile(i int) image.Rectangle {
	cut := func(k, parts, length int) int {
		if k == parts {
			return length
		}
		return k * length / parts &^ 1
	}
	x, y, size := i%g.columns, i/g.columns, g.bounds.Size()
	return image.Rect(cut(x, g.columns, size.X), cut(y, g.rows, size.Y), cut(x+1, g.columns, size.X), cut(y+1, g.rows, size.Y))
}

// index returns the tile that holds p, give or take two pixels.
func (g grid) index(p image.Point) int {
	return p.Y*g.rows/g.bounds.Dy()*g.columns + p.X*g.columns/g.bounds.Dx()
}

func centre(r image.Rectangle) image.Point { return r.Min.Add(r.Max).Div(2) }
