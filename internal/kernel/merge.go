package kernel

// A Tap says how one raw row counts in MergeRows.
type Tap struct {
	Gain, Offset float32 // from counts to light
	// The row's weight is Dark + Bright·level², times the headroom of its pixel:
	// the counts that are left below the clip, limited to LeastRoom..fade.
	Dark, Bright float32
	LeastRoom    float32
}

// MergeRows sets dst to the weighted mean light of five raw rows. Only the
// first three, whose brightest sets the level, have a Bright weight.
func MergeRows(dst []float32, rows *[5][]uint16, taps *[5]Tap, clip, fade float32) {
	a, b, c, d, e := rows[0], rows[1], rows[2], rows[3], rows[4]
	for i := mergeRowsVector(dst, a, b, c, d, e, taps, clip, fade); i < len(dst); i++ {
		lightA, roomA := sample(a[i], &taps[0], clip, fade)
		lightB, roomB := sample(b[i], &taps[1], clip, fade)
		lightC, roomC := sample(c[i], &taps[2], clip, fade)
		level := fmax(fmax(lightA, lightB), lightC)
		level *= level
		roomA *= taps[0].Dark + taps[0].Bright*level
		roomB *= taps[1].Dark + taps[1].Bright*level
		roomC *= taps[2].Dark + taps[2].Bright*level
		sum, weight := lightA*roomA+lightB*roomB+lightC*roomC, roomA+roomB+roomC

		lightD, roomD := sample(d[i], &taps[3], clip, fade)
		lightE, roomE := sample(e[i], &taps[4], clip, fade)
		roomD *= taps[3].Dark
		roomE *= taps[4].Dark
		dst[i] = (sum + lightD*roomD + lightE*roomE) / (weight + roomD + roomE)
	}
}

func sample(count uint16, t *Tap, clip, fade float32) (light, room float32) {
	v := float32(count)
	return t.Offset + t.Gain*v, clamp(clip-v, t.LeastRoom, fade)
}
