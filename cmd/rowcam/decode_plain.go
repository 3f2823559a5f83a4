package main

import "github.com/rowcam/rowcam/recon"

type decodePlainCmd struct {
	rawInput
	Output string `short:"o" required:"" placeholder:"FILE" help:".pfm, .exr and .hdr hold light; .png, .jpg, .gif and .y4m are for looking at; %02d numbers the frames."`
}

func (*decodePlainCmd) Help() string {
	return `Divides each row by the exposure that it achieved, and demosaicks. That is the whole
of decoding for an ordinary, a metered or a mid-aligned shot. 1.0 is full scale in the
shortest exposure.

Example:

    rowcam decode plain raw.pgm -o picture.png`
}

func (c *decodePlainCmd) Run(con *console) error {
	return decodeStream(con, &c.rawInput, c.Output, func(f recon.Frame, out *pictures) error {
		picture, err := recon.Plain(f, recon.Options{})
		if err != nil {
			return err
		}
		return out.add(picture)
	})
}
