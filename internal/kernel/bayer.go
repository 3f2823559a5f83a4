package kernel

// pedestal is the light that CompandMosaic adds, so that noise below black survives the square root.
const pedestal = 1.0 / 64

// CompandMosaic replaces light by its square root, for GreenRow. Interpolating
// linear light would ring far below black beside every highlight.
func CompandMosaic(row []float32) {
	for i := compandMosaicVector(row); i < len(row); i++ {
		row[i] = sqrt(fmax(row[i]+pedestal, 0))
	}
}

// GreenRow finds green at every pixel of a row, along the axis on which the
// picture changes less (Hamilton and Adams's method, blended so that it cannot
// flicker). Difference gets the sample minus that green, which is 0 at green pixels.
//
// Rows holds five companded rows, with two more pixels at each end. IsGreen is
// above 0 at the middle one's green pixels.
func GreenRow(difference []float32, rows *[5][]float32, isGreen []float32) {
	top, above, middle, below, bottom := rows[0], rows[1], rows[2], rows[3], rows[4]
	for i := greenRowVector(difference, top, above, middle, below, bottom, isGreen); i < len(difference); i++ {
		centre := middle[i+2]
		across, roughAcross := alongAxis(middle[i], middle[i+1], centre, middle[i+3], middle[i+4])
		down, roughDown := alongAxis(top[i+2], above[i+2], centre, below[i+2], bottom[i+2])
		d := (across*roughDown + down*roughAcross) / (roughAcross + roughDown)
		if isGreen[i] > 0 {
			d = 0
		}
		difference[i] = d
	}
}

// alongAxis estimates c minus the green there from five pixels in a line, and says how rough that line is.
func alongAxis(a, b, c, d, e float32) (difference, rough float32) {
	bend := c - 0.5*(a+e)
	change := abs(b-d) + 2*abs(bend)
	return c - 0.5*(b+d+bend), 1e-6 + change*change
}

// ColorRow gives a row its three colours, by interpolating the differences from
// GreenRow. Those are of three rows, with one more pixel at each end. The matrix
// yields red, green and blue from the row's other colour, green, and the colour that it lacks.
func ColorRow(red, green, blue, samples []float32, differences *[3][]float32, m *[9]float32) {
	above, middle, below := differences[0], differences[1], differences[2]
	for i := colorRowVector(red, green, blue, samples, above, middle, below, m); i < len(red); i++ {
		// The differences at green pixels are 0, so the same sums serve both kinds of pixel.
		g := samples[i] - middle[i+1]
		own := expand(samples[i] + 0.5*(middle[i]+middle[i+2]))
		lacking := expand(g + 0.5*(above[i+1]+below[i+1]) + 0.25*(above[i]+above[i+2]+below[i]+below[i+2]))
		g = expand(g)
		red[i] = m[0]*own + m[1]*g + m[2]*lacking
		green[i] = m[3]*own + m[4]*g + m[5]*lacking
		blue[i] = m[6]*own + m[7]*g + m[8]*lacking
	}
}

// expand undoes CompandMosaic.
func expand(root float32) float32 { return root*abs(root) - pedestal }
