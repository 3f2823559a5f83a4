package raster

// The tests against other programs lie outside the package, since testtool imports it.
var (
	Check, Distance, LittleEndian = check, distance, littleEndian
	Ramp, SampleRaw, WriteClip    = ramp, sampleRaw, writeClip
	Pixel                         = (*Image).rgb
)

func Decode(t fataler, data []byte, linear bool) *Image {
	m, err := decode(data, true, ReadOptions{Linear: linear})
	check(t, err)
	return m
}
