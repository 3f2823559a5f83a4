package recon

// Quality trades picture quality against time.
type Quality uint8

// The qualities.
const (
	Best Quality = iota // iterate until the picture stops improving
	Live                // one pass, fast enough for video
)

// Method chooses between rowcam's method and the published one.
type Method uint8

// The methods.
const (
	Default Method = iota
	Paper          // as published, with its misprints corrected
	Nearest        // nearest neighbour, the baseline of Video
)

// Options tunes a decoder or a meter. The zero value gives the best result.
type Options struct {
	Quality Quality
	Method  Method
	// Progress, if set, is told the share of the work done, from one goroutine at a time.
	Progress func(done float64)
}

// report passes on the share of the work done, if anyone asked.
func (o Options) report(done float64) {
	if o.Progress != nil {
		o.Progress(done)
	}
}
