package kernel

// The fixed tone curve is a parabola in the square root of the light. The toe
// keeps its slope at black finite, as sRGB's is, so that read noise stays dark.
const (
	toe       = toeRoot * toeRoot
	toeRoot   = 0.012
	lift      = 0.65                // the slope is 1 + lift times the square root's in shadows, and 1 − lift times at white
	rootRange = 1 + toe/2 - toeRoot // √(1 + toe) − toeRoot

	// 255·(s + lift·s·(1 − s)) for s = (root − toeRoot)/rootRange, by powers of root.
	curve2 = -255 * lift / (rootRange * rootRange)
	curve1 = 255*(1+lift)/rootRange - 2*curve2*toeRoot
	curve0 = -curve1*toeRoot - curve2*toe
)

// curve maps light from 0 to 1 to a code from 0 to 255, plus the half that makes truncation round.
func curve(light float32) float32 {
	square := clamp(light+toe, toe, 1+toe)
	return curve0 + 0.5 + curve2*square + curve1*sqrt(square)
}

// ToneGrey maps light to 8-bit codes through the fixed curve.
func ToneGrey(dst []uint8, light []float32) {
	for i := toneGreyVector(dst, light); i < len(dst); i++ {
		dst[i] = uint8(curve(light[i]))
	}
}

// ToneColor maps each colour through the fixed curve, and encodes the result as JPEG's full-range YCbCr.
func ToneColor(y, cb, cr []uint8, red, green, blue []float32) {
	for i := toneColorVector(y, cb, cr, red, green, blue); i < len(y); i++ {
		r, g, b := curve(red[i]), curve(green[i]), curve(blue[i])
		luma := 0.299*r + 0.587*g + 0.114*b
		y[i] = uint8(luma)
		// The factors are a little under 1/1.772 and 1/1.402, so that pure colours stay below 256.
		cb[i] = uint8(128.49 + 0.5643*(b-luma))
		cr[i] = uint8(128.49 + 0.7132*(r-luma))
	}
}
