package editor

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// script runs the plan's commands, in the order that shows something soonest.
func (j *job) script() {
	shot := flags("--readout", j.Readout, "--exposure", j.Exposure, "--align", j.Align)
	switch j.Meter {
	case "rows":
		j.preview("1")
		j.rowcam(with("meter rows preview-0.dng -o rows.csv", flags("--method", j.Method)))
		shot = flags("--readout", j.Readout, "--exposure", "rows.csv")
	case "motion":
		j.preview("2")
		j.rowcam(with("meter motion preview-0.dng preview-1.dng -o motion.csv", flags("--exposure", j.Exposure, "--method", j.Method)))
		shot = flags("--readout", "motion:motion.csv", "--exposure", j.Exposure, "--align", "mid")
	}

	j.rowcam(with("compile", j.board(j.Wiring), shot, with("-o coded.json -o chart.svg")))
	if s := j.schedule("coded.json"); s != nil {
		j.events <- Event{Timing: timingOf(s)}
	}
	j.show("chart.svg")
	j.simulate("coded.json", with("-o coded.dng"))
	j.rowcam(with("convert coded.dng -o coded.png"))
	j.show("coded.png")

	if j.Meter == "" {
		j.compileOrdinary()
	}
	j.simulate("ordinary.json", with("-o ordinary.dng"))
	j.rowcam(with("decode plain ordinary.dng -o ordinary.png"))
	j.show("ordinary.png")

	options, decoded := flags("--quality", j.Quality, "--method", j.Method), "decoded.png"
	switch j.Decode {
	case "plain":
		options = nil
	case "frames":
		options, decoded = append(options, "--slow", "3"), "decoded.gif"
	case "video":
		options, decoded = append(options, "--frames", "16"), "decoded.gif"
	}
	j.rowcam(with("decode "+j.Decode+" coded.dng", options, with("-o "+decoded)))
	j.show(decoded)
}

func (j *job) board(wiring string) []string {
	return flags("--size", j.Size, "--mosaic", j.Mosaic, "--wiring", wiring, "--line-time", j.LineTime)
}

func (j *job) compileOrdinary() {
	j.rowcam(with("compile", j.board(""), flags("--exposure", j.Ordinary), with("-o ordinary.json")))
}

// preview takes the ordinary frames that a meter looks at.
func (j *job) preview(count string) {
	j.compileOrdinary()
	j.simulate("ordinary.json", with("--count "+count+" -o preview-%d.dng"))
}

// simulate exposes the scene, with the same light and the same motion under any schedule.
func (j *job) simulate(schedule string, output []string) {
	s := j.schedule(schedule)
	if s == nil {
		return
	}
	shake := ""
	if j.pan != 0 {
		// The flag counts in the schedule's shortest exposure.
		shortest, _ := s.ExposureRange()
		shake = fmt.Sprintf("%.4g,0", j.pan*float64(shortest)/float64(time.Millisecond))
	}
	j.rowcam(with("simulate", j.scene, flags("--schedule", schedule, "--full-well-at", j.FullWellAt, "--speed", j.Speed, "--shake", shake), output))
}

// schedule reads what a command has compiled. It returns nil once the job has failed.
func (j *job) schedule(name string) (s *addrgen.Schedule) {
	if j.err == nil {
		s, j.err = addrgen.ReadSchedule(filepath.Join(j.dir, name))
	}
	return s
}

// with returns the words of a fixed text, and then more arguments.
func with(words string, more ...[]string) []string {
	return append(strings.Fields(words), slices.Concat(more...)...)
}

// flags returns those pairs of a name and a value that have a value.
func flags(pairs ...string) (given []string) {
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			given = append(given, pair...)
		}
	}
	return given
}

var bareWord = regexp.MustCompile(`^[\w%+,./:@-]+$`)

// commandLine writes a command as a POSIX shell reads it.
func commandLine(args []string) string {
	line := "rowcam"
	for _, arg := range args {
		if !bareWord.MatchString(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		line += " " + arg
	}
	return line
}
