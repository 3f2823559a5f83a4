package main

type meterCmd struct {
	Rows   meterRowsCmd   `cmd:"" help:"Choose each row's exposure for the next shot."`
	Motion meterMotionCmd `cmd:"" help:"Measure the motion in each row, for --readout motion:FILE."`
	Timing meterTimingCmd `cmd:"" help:"Measure line time and exposure from a blinking light."`
}

func (*meterCmd) Help() string {
	return `Examples:
    rowcam meter rows raw.pgm -o rows.csv
    rowcam meter timing raw.dng --strobe 1kHz`
}
