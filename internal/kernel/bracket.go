package kernel

// Agreement describes one band of the difference between a frame and the reference.
// Variances in that band are Read + Photon·light.
type Agreement struct {
	ReferenceRead, ReferencePhoton float32
	Read, Photon                   float32
	Slack                          float32 // the energy that noise may have, over its mean
	Distrust                       float32 // the variance that each unit of energy beyond that adds
}

// AddAgreeing adds a band of a difference to sum, and its weight to total. The
// weight is the frame's precision over the reference's, and falls where the
// band's energy is more than their noise explains.
func AddAgreeing(sum, total, band, energy, light, usable []float32, a *Agreement) {
	for i := addAgreeingVector(sum, total, band, energy, light, usable, a); i < len(sum); i++ {
		level := fmax(light[i], 0)
		reference, own := a.ReferenceRead+a.ReferencePhoton*level, a.Read+a.Photon*level
		excess := fmax(energy[i]-a.Slack*(reference+own), 0)
		weight := usable[i] * usable[i] * reference / (own + a.Distrust*excess)
		sum[i] += weight * band[i]
		total[i] += weight
	}
}

// AddShare adds sum / (1 + total) to dst.
func AddShare(dst, sum, total []float32) {
	for i := addShareVector(dst, sum, total); i < len(dst); i++ {
		dst[i] += sum[i] / (1 + total[i])
	}
}

// DifferenceBelow turns frame into its difference from reference where it is
// below clip, and 0 elsewhere; usable says which, as 1 or 0.
func DifferenceBelow(frame, usable, reference []float32, clip float32) {
	for i := differenceBelowVector(frame, usable, reference, clip); i < len(frame); i++ {
		var keep float32
		if frame[i] < clip {
			keep = 1
		}
		frame[i] = keep * (frame[i] - reference[i])
		usable[i] = keep
	}
}

// Root sets dst to the square root of gain·src + offset, limited to 0..1.
func Root(dst, src []float32, gain, offset float32) {
	for i := rootVector(dst, src, gain, offset); i < len(dst); i++ {
		dst[i] = sqrt(clamp(gain*src[i]+offset, 0, 1))
	}
}
