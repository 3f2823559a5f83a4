package demo

import (
	"fmt"
	"image"
	"image/color"
	"math"

	"golang.org/x/image/draw"

	"github.com/rowcam/rowcam/internal/label"
	"github.com/rowcam/rowcam/internal/tone"
	"github.com/rowcam/rowcam/raster"
)

// The lifts that suit the studio, and the floodlit studio.
const wide, narrow = 2000, 12

// look maps light from 0 to 1 to a picture. All panels of a sheet share its one curve, so that none is flattered.
func (s *set) look(light *raster.Image) image.Image {
	n := light.Width * light.Height
	out := raster.NewImage(light.Width, light.Height, light.Channels)
	for i := range n {
		var brightest float64
		for at := i; at < len(light.Pix); at += n {
			brightest = max(brightest, float64(light.Pix[at]))
		}
		if brightest > 0 {
			level := math.Log1p(s.lift*min(brightest, 1)) / math.Log1p(s.lift)
			for at := i; at < len(light.Pix); at += n {
				out.Pix[at] = light.Pix[at] * float32(level*level/brightest)
			}
		}
	}
	return tone.SRGB(out)
}

const panelWidth, gap, titleHeight, captionHeight = 480, 12, 64, 72

var (
	paper  = color.RGBA{0x14, 0x16, 0x1a, 0xff}
	ink    = color.RGBA{0xee, 0xee, 0xea, 0xff}
	accent = color.RGBA{0xff, 0xc4, 0x5c, 0xff}
)

// Picture sets the panels side by side under their captions, each above its enlarged details.
func (s *Sheet) Picture() image.Image {
	views := append([]image.Rectangle{s.Panels[0].picture.Bounds()}, s.details...)
	heightOf := func(view image.Rectangle) int { return panelWidth * view.Dy() / view.Dx() }
	height := titleHeight + captionHeight
	for _, view := range views {
		height += heightOf(view) + gap
	}
	page := image.NewRGBA(image.Rect(0, 0, gap+len(s.Panels)*(panelWidth+gap), height))
	draw.Draw(page, page.Rect, image.NewUniform(paper), image.Point{}, draw.Src)
	label.Draw(page, gap, 46, 36, ink, s.Title)
	for i, panel := range s.Panels {
		x, y := gap+i*(panelWidth+gap), titleHeight+captionHeight
		label.Draw(page, float64(x), titleHeight+28, 28, ink, panel.Caption)
		if panel.PSNR != 0 {
			label.Draw(page, float64(x), titleHeight+60, 28, accent, fmt.Sprintf("%.1f dB", panel.PSNR))
		}
		for _, view := range views {
			var scaler draw.Scaler = draw.CatmullRom
			if view.Dx() < panelWidth {
				scaler = draw.NearestNeighbor
			}
			scaler.Scale(page, image.Rect(x, y, x+panelWidth, y+heightOf(view)), panel.picture, view, draw.Src, nil)
			y += heightOf(view) + gap
		}
	}
	return page
}
