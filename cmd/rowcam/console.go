package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// console is where a command reports: results on out, warnings and progress on err.
type console struct{ out, err io.Writer }

func (c *console) printf(format string, args ...any) { fmt.Fprintf(c.out, format, args...) }

func (c *console) warnf(format string, args ...any) {
	fmt.Fprintf(c.err, "rowcam: warning: "+format+"\n", args...)
}

// beside returns the console that keeps reports out of an output, which may be standard output.
func (c *console) beside(output string) *console {
	if output == "-" {
		return &console{out: c.err, err: c.err}
	}
	return c
}

// json writes a report for scripts.
func (c *console) json(report any) error {
	encoder := json.NewEncoder(c.out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

// progress returns a function that shows the share of a job that is done, on a
// terminal only. The bar clears itself at 1.
func (c *console) progress(job string) func(done float64) {
	if file, ok := c.err.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return func(float64) {}
	}
	const steps = 1000
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(c.err),
		progressbar.OptionSetDescription(job),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish())
	return func(done float64) { _ = bar.Set(int(done * steps)) }
}
