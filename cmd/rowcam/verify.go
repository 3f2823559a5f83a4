package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/atomicfile"
	"github.com/rowcam/rowcam/internal/textfile"
	"github.com/rowcam/rowcam/internal/units"
)

type verifyCmd struct {
	Trace    string   `arg:"" help:"The capture: .vcd, a sigrok session (.sr), a Saleae export (.csv), or - for standard input."`
	Schedule string   `required:"" placeholder:"FILE" help:"The schedule, from rowcam compile."`
	Output   []string `short:"o" sep:"none" placeholder:"FILE" help:"Any number of: .html a page with waveforms, .json the report, .csv each row's exposure."`
	JSON     bool     `help:"Report for scripts."`

	Map        map[string]string `group:"Bench" mapsep:"," placeholder:"rst=D0,..." help:"Channels for rst, sel, rst_addrN, sel_addrN or a shared addrN. !D0 is active low; sel_addr=D2..D5 is a bus."`
	Tolerance  *units.Duration   `group:"Bench" placeholder:"50ns" help:"The error allowed in an edge. Default: two samples, or half a tick."`
	SampleRate frequency         `group:"Bench" placeholder:"24MHz" help:"The analyser's rate. Default: the file's, or that of its edges."`
	MaxDrift   float64           `group:"Bench" default:"250" placeholder:"PPM" help:"How far the sequencer's clock may be from the analyser's. Default: 250."`
}

// frequency is a flag's rate in hertz, as in "24MHz".
type frequency float64

func (f *frequency) UnmarshalText(text []byte) error {
	hertz, err := units.ParseFrequency(string(text))
	*f = frequency(hertz)
	return err
}

func (*verifyCmd) Help() string {
	return `Fits the capture's clock to the schedule, and checks every pulse and address in it.
Exits 1 if anything is wrong, or if the capture is too short or too coarse to tell.

Examples:
    rowcam verify capture.sr --schedule shot.json -o report.html
    rowcam verify digital.csv --schedule shot.json --map 'rst=D0,sel=!D1,sel_addr=D2..D7'`
}

func (c *verifyCmd) Run(con *console) error {
	opt, err := c.options()
	if err != nil {
		return err
	}
	s, err := addrgen.ReadSchedule(c.Schedule)
	if err != nil {
		return err
	}
	report, err := c.verify(con, s, opt)
	if err != nil {
		return err
	}
	var files atomicfile.Group
	defer files.Abort()
	for _, path := range c.Output {
		if err := files.Write(path, func(w io.Writer) error { return reportWriters[extension(path)](report, w) }); err != nil {
			return err
		}
	}
	if err := files.Commit(); err != nil {
		return err
	}

	if !c.JSON {
		printVerdict(con, report)
	} else if err := con.json(report); err != nil {
		return err
	}
	switch report.Verdict {
	case trace.Fail:
		return failure{fmt.Errorf("%s does not match %s", opt.Name, c.Schedule)}
	case trace.Inconclusive:
		return failure{fmt.Errorf("%s cannot be judged", opt.Name)}
	}
	return nil
}

var reportWriters = map[string]func(*trace.Report, io.Writer) error{
	".html": (*trace.Report).WriteHTML,
	".csv":  (*trace.Report).WriteCSV,
	".json": func(r *trace.Report, w io.Writer) error { return (&console{out: w}).json(r) },
}

// options checks the flags, before a long capture is read.
func (c *verifyCmd) options() (trace.Options, error) {
	opt := trace.Options{Name: c.Trace, Map: c.Map, SampleRate: float64(c.SampleRate), MaxDrift: c.MaxDrift}
	if c.Trace == "-" {
		opt.Name = "standard input"
	}
	if c.Tolerance != nil {
		opt.Tolerance = time.Duration(*c.Tolerance)
	}
	if c.Tolerance != nil && opt.Tolerance <= 0 || c.MaxDrift <= 0 {
		return opt, errors.New("--tolerance and --max-drift must be more than zero")
	}
	for _, path := range c.Output {
		if reportWriters[extension(path)] == nil {
			return opt, fmt.Errorf("%s: unknown format; use .html, .json or .csv", path)
		}
	}
	return opt, nil
}

func (c *verifyCmd) verify(con *console, s *addrgen.Schedule, opt trace.Options) (*trace.Report, error) {
	if c.Trace == "-" {
		return trace.Verify(os.Stdin, s, opt)
	}
	file, err := os.Open(c.Trace)
	if err != nil {
		return nil, textfile.Named(c.Trace, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, textfile.Named(c.Trace, err)
	}
	show := con.progress("verifying")
	defer show(1)
	return trace.Verify(&meteredFile{File: file, size: max(1, info.Size()), show: show}, s, opt)
}

// meteredFile shows how much of a file has been read.
type meteredFile struct {
	*os.File
	read, size int64
	show       func(done float64)
}

func (f *meteredFile) Read(p []byte) (int, error) { return f.count(f.File.Read(p)) }

func (f *meteredFile) ReadAt(p []byte, at int64) (int, error) { return f.count(f.File.ReadAt(p, at)) }

func (f *meteredFile) count(n int, err error) (int, error) {
	f.read += int64(n)
	f.show(min(0.99, float64(f.read)/float64(f.size)))
	return n, err
}

func printVerdict(con *console, r *trace.Report) {
	for _, line := range r.Summary() {
		con.printf("%-11s %s\n", line[0], line[1])
	}
	for _, note := range r.Notes {
		con.printf("%-11s %s\n", "note", note)
	}
	con.printf("%-11s %s\n", "verdict", strings.ToUpper(string(r.Verdict)))
	for _, f := range r.Findings {
		con.printf("\n%-11s %s\n", f.Kind, f.Message)
		if w := f.Worst; w != nil {
			con.printf("%-11s see frame %d, at %s\n", "", w.Frame, w.At.Exact())
		}
	}
}
