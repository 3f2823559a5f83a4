package main

type decodeCmd struct {
	Plain  decodePlainCmd  `cmd:"" help:"Divide each row by its exposure."`
	HDR    decodeHDRCmd    `cmd:"" name:"hdr" help:"Recover high dynamic range from one coded frame, or from a bracket."`
	Deskew decodeDeskewCmd `cmd:"" help:"Show the whole frame at one instant."`
	Frames decodeFramesCmd `cmd:"" help:"Split a frame into its sub-images, with slow motion between them."`
	Video  decodeVideoCmd  `cmd:"" help:"Recover a video from one snapshot of a shuffled shutter."`
}

func (*decodeCmd) Help() string {
	return `Examples:
    rowcam decode hdr raw.pgm -o hdr.png
    rowcam decode deskew fields.pgm -o straight.png`
}
