// Command rowcam compiles, runs, verifies and decodes coded rolling shutter shots.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/alecthomas/kong"
)

type cli struct {
	Demo     demoCmd     `cmd:"" help:"Run the whole path on the emulator and write labelled pictures."`
	Boards   boardsCmd   `cmd:"" help:"List the board profiles and what each can do."`
	Compile  compileCmd  `cmd:"" help:"Compile a shot into a schedule, a table, waveforms or a chart."`
	Simulate simulateCmd `cmd:"" help:"Expose a scene on the cycle-accurate emulator."`
	Decode   decodeCmd   `cmd:"" help:"Turn coded raw frames into pictures or video."`
	Meter    meterCmd    `cmd:"" help:"Measure light, motion or sensor timing in raw frames."`
	Verify   verifyCmd   `cmd:"" help:"Check a logic capture against its schedule."`
	Convert  convertCmd  `cmd:"" help:"Convert between picture formats."`
	Flash    flashCmd    `cmd:"" help:"Load gateware and tables into a board."`
	Capture  captureCmd  `cmd:"" help:"Capture frames whose settings are known."`
	Doctor   doctorCmd   `cmd:"" help:"Diagnose a board and say how to mend it."`
	Serve    serveCmd    `cmd:"" help:"Serve the web viewfinder and simulator."`
	DMD      dmdCmd      `cmd:"" name:"dmd" help:"Act as a shuffled shutter with a micromirror device."`
	Eval     evalCmd     `cmd:"" help:"Score the decoders on your own scenes."`
	Bench    benchCmd    `cmd:"" help:"Time the decoders on this machine."`

	Complete completeCmd      `cmd:"" hidden:""`
	Version  kong.VersionFlag `help:"Print the version."`
}

// failure marks an error as a violation or a device's fault, which exits 1.
// Every other error is bad input, and exits 2.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

// run executes one command line and returns its exit status. A command's Run
// method may ask for a context.Context and a *console.
func run(args []string, stdout, stderr io.Writer) int {
	parser := newParser(stdout, stderr, kong.BindToProvider(watchSignals()))
	line, err := parse(parser, args)
	if err == nil {
		if slices.ContainsFunc(line.words(), word.isStandardOutput) {
			signal.Ignore(syscall.SIGPIPE) // a closed pipe is then an error, after which other outputs are tidied up
		}
		earlier := line.earlierFiles()
		if err = line.Run(); err == nil || errors.As(err, &failure{}) {
			earlier.warnOfRest(&console{out: stdout, err: stderr})
		}
	}
	if err == nil {
		return 0
	}
	fmt.Fprintln(stderr, "rowcam:", err)
	if errors.As(err, &failure{}) {
		return 1
	}
	return 2
}

func newParser(stdout, stderr io.Writer, more ...kong.Option) *kong.Kong {
	return kong.Must(&cli{}, append(more,
		kong.Name("rowcam"),
		kong.Description("A coded rolling shutter camera stack.\n\nStart with:\n\n    rowcam demo"),
		kong.Vars{"version": version()},
		kong.Writers(stdout, stderr),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.WithHyphenPrefixedParameters(true),
		kong.Bind(&console{out: stdout, err: stderr}),
	)...)
}
