package kernel

// pedestal is the light that CompandMosaic adds, so that noise below black survives the square root.
const pedestal = 1.0 / 64

// CompandMosaic replaces light by its square root, for DemosaicRow. Interpolating
// linear light would ring far below black beside every highlight.
func CompandMosaic(row []float32) {
	for i := compandMosaicVector(row); i < len(row); i++ {
		row[i] = sqrt(fmax(row[i]+pedestal, 0))
	}
}

// DemosaicRow gives one row its three colours, by the gradient-corrected linear
// filters of Malvar, He and Cutler (2004).
//
// Rows holds five companded rows, with two more pixels at each end. IsGreen is
// above 0 at the middle one's green pixels. The matrix yields red, green and blue
// from the other colour on that row, green, and the colour that the row lacks.
func DemosaicRow(red, green, blue []float32, rows *[5][]float32, isGreen []float32, m *[9]float32) {
	top, above, middle, below, bottom := rows[0], rows[1], rows[2], rows[3], rows[4]
	for i := demosaicRowVector(red, green, blue, top, above, middle, below, bottom, isGreen, m); i < len(red); i++ {
		centre := middle[i+2]
		across, down := middle[i+1]+middle[i+3], above[i+2]+below[i+2]
		// How far the centre stands above its neighbours of the same colour.
		overAcross := centre - 0.5*(middle[i]+middle[i+4])
		overDown := centre - 0.5*(top[i+2]+bottom[i+2])
		corners := 0.25 * (above[i+1] + above[i+3] + below[i+1] + below[i+3])

		own := centre
		g := 0.25 * (across + down + overAcross + overDown)
		lacking := corners + 0.375*(overAcross+overDown)
		if isGreen[i] > 0 {
			overCorners := centre - corners
			own = 0.5*(across+overCorners) + 0.25*overAcross - 0.125*overDown
			g = centre
			lacking = 0.5*(down+overCorners) + 0.25*overDown - 0.125*overAcross
		}
		own, g, lacking = expand(own), expand(g), expand(lacking)
		red[i] = m[0]*own + m[1]*g + m[2]*lacking
		green[i] = m[3]*own + m[4]*g + m[5]*lacking
		blue[i] = m[6]*own + m[7]*g + m[8]*lacking
	}
}

// expand undoes CompandMosaic.
func expand(root float32) float32 { return root*abs(root) - pedestal }
