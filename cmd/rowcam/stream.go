package main

import (
	"errors"
	"fmt"
	"image"
	"io"
	"iter"

	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

// inFlight is how many frames, and how many pictures, exist at once: one that is
// being filled and one that is being used. More would only spill the cache.
const inFlight = 2

// decodeStream calls decode for each frame of the input, and writes the pictures
// that it makes to path. Reading, decoding and writing overlap, in constant
// memory, so a frame's pixels last only until decode returns.
func decodeStream(con *console, in *rawInput, path string, decode func(f recon.Frame, out *pictures) error) error {
	reader, err := in.open()
	if err != nil {
		return err
	}
	file, err := createOutput(path, reader.fps)
	if err != nil {
		return errors.Join(err, reader.Close())
	}
	defer file.Abort()

	out := startPictures(file, reader.count, con.progress("decoding"))
	for next := range readAhead(reader) {
		if err = next.err; err != nil {
			break
		}
		if err = decode(next.frame, out); err != nil {
			err = fmt.Errorf("%s: %w", next.path, err)
			break
		}
		out.done++
		out.progress(0)
	}
	// If writing failed, that is the cause of whatever else did.
	if failed := out.finish(); failed != nil {
		return failed
	}
	if err != nil {
		return err
	}
	if out.sent == 0 {
		return fmt.Errorf("%s: %w", path, errNoPictures)
	}
	return file.Commit()
}

// readFrame is a frame and its file's name, or the error that ends the input.
type readFrame struct {
	frame recon.Frame
	path  string
	err   error
}

// readAhead yields each frame while it reads the next, and closes r at the end.
// A loop that stops early does not wait for it, since a pipe may never deliver.
func readAhead(r *frameReader) iter.Seq[readFrame] {
	return func(yield func(readFrame) bool) {
		free, filled := make(chan *raster.Raw, inFlight), make(chan readFrame, inFlight)
		defer close(free)
		for range inFlight {
			free <- new(raster.Raw)
		}
		go func() {
			defer close(filled)
			defer r.Close()
			for raw := range free {
				frame, err := r.next(raw)
				if !errors.Is(err, io.EOF) {
					filled <- readFrame{frame, r.path(), err}
				}
				if err != nil {
					return
				}
			}
		}()
		for next := range filled {
			if !yield(next) {
				return
			}
			free <- next.frame.Raw
		}
	}
}

// pictures takes a decoder's results, and writes them while it goes on to the next.
type pictures struct {
	file *output
	// linear says that the file wants light: to store it, or to tone-map a lone picture with care.
	linear bool
	writes chan func() error
	free   chan *pictureBuffer
	ended  chan struct{} // closed once the writer has stopped, and err is set
	err    error

	done, count int // frames
	sent        int // pictures
	bar         func(done float64)
}

// pictureBuffer is the memory that a live decoder fills, in either form.
type pictureBuffer struct {
	light raster.Image
	shown image.Image
}

var (
	errOutputFailed = errors.New("the output failed")
	errNoPictures   = errors.New("the frames gave no picture")
)

func startPictures(file *output, count int, bar func(float64)) *pictures {
	p := &pictures{
		file: file, linear: file.linear() || !file.HoldsMany(), count: count, bar: bar,
		writes: make(chan func() error, 1), free: make(chan *pictureBuffer, inFlight), ended: make(chan struct{}),
	}
	for range inFlight {
		p.free <- new(pictureBuffer)
	}
	go func() {
		defer close(p.ended)
		for write := range p.writes {
			if p.err = write(); p.err != nil {
				return
			}
		}
	}()
	return p
}

// add writes m, which the caller must leave alone from now on.
func (p *pictures) add(m *raster.Image) error {
	return p.send(func() error { return p.file.write(m) })
}

// liveDecoder decodes into memory that it is given: to light, or straight to 8 bits.
type liveDecoder interface {
	Decode(dst *raster.Image, f recon.Frame) error
	Show(dst image.Image, f recon.Frame) (image.Image, error)
}

// live has d decode f into recycled memory, in the form that the output takes.
func (p *pictures) live(d liveDecoder, f recon.Frame) (err error) {
	var buffer *pictureBuffer
	select {
	case buffer = <-p.free:
	case <-p.ended:
		return errOutputFailed
	}
	if p.linear {
		err = d.Decode(&buffer.light, f)
	} else {
		buffer.shown, err = d.Show(buffer.shown, f)
	}
	if err != nil {
		p.free <- buffer
		return err
	}
	return p.send(func() error {
		defer func() { p.free <- buffer }()
		if p.linear {
			return p.file.write(&buffer.light)
		}
		return p.file.WritePicture(buffer.shown)
	})
}

// send queues a use of p.file, which only the writer may touch.
func (p *pictures) send(write func() error) error {
	select {
	case p.writes <- write:
		p.sent++
		return nil
	case <-p.ended:
		return errOutputFailed
	}
}

// progress shows the share of the present frame that is decoded. It suits recon.Options.
func (p *pictures) progress(share float64) {
	if p.count > 0 {
		p.bar(min((float64(p.done)+share)/float64(p.count), 0.999))
	}
}

// finish waits for the writer, and returns its error.
func (p *pictures) finish() error {
	close(p.writes)
	<-p.ended
	p.bar(1)
	return p.err
}
