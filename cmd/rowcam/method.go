package main

import "github.com/rowcam/rowcam/recon"

// methodFlag chooses between rowcam's method and the published one. Commands embed it.
type methodFlag struct {
	Method string `enum:"default,paper" default:"default" placeholder:"default|paper" help:"With paper, use the published method."`
}

func (f *methodFlag) options() recon.Options {
	if f.Method == "paper" {
		return recon.Options{Method: recon.Paper}
	}
	return recon.Options{}
}

// qualityFlags are methodFlag, for a decoder that can also keep up with video.
type qualityFlags struct {
	Quality string `enum:"best,live" default:"best" placeholder:"best|live" help:"With live, make one fast pass, for video."`
	methodFlag
}

func (f *qualityFlags) options() recon.Options {
	opt := f.methodFlag.options()
	if f.Quality == "live" {
		opt.Quality = recon.Live
	}
	return opt
}
