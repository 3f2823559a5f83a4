package main

type evalCmd struct {
	HDR    evalHDRCmd    `cmd:"" name:"hdr" help:"Single-shot HDR under camera shake, like Table 1 of Gu et al."`
	Deskew evalDeskewCmd `cmd:"" help:"Skew-free pictures from high-speed clips."`
	Flow   evalFlowCmd   `cmd:"" help:"Optical flow against true flow."`
	Video  evalVideoCmd  `cmd:"" help:"Video from one snapshot, like Table 1 of Vera et al."`
}

func (*evalCmd) Help() string {
	return `Examples:
    rowcam eval hdr my-scenes
    rowcam eval video my-clips`
}
