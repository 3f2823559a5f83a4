package logic

import (
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/internal/units"
)

const (
	maxScopeDepth = 256
	maxVariables  = 200_000
	maxName       = 1024 // bytes of a name, a code or a scope's path
)

// vcd reads a value change dump: IEEE 1364-2005, section 18.
type vcd struct {
	*words
	capture Capture
	unit    Time
	scopes  []string // each with those above it
	// Several variables may share a code. Channel i has signals[i].
	codes   map[string]*signal
	signals []*signal
	quick   [256]*signal // by codes of one letter
}

func openVCD(in io.Reader, name string) (*Capture, error) {
	v := &vcd{words: newWords(in, name), scopes: []string{""}, codes: map[string]*signal{}}
	for first := true; ; first = false {
		keyword := string(v.next())
		if first && keyword == "META" { // sigrok-cli may begin with "META samplerate: 1000000"
			v.next()
			v.next()
			continue
		}
		if keyword == "" {
			return nil, v.cutShort("before $enddefinitions")
		} else if keyword[0] != '$' || keyword == "$end" {
			return nil, v.errorf("%.40q stands where the header needs a keyword, such as $var or $enddefinitions", keyword)
		}
		fields, err := v.section(keyword)
		if err == nil {
			err = v.declare(keyword, fields)
		}
		if err != nil {
			return nil, err
		}
		if keyword == "$enddefinitions" {
			// Vivado's logic analyser, known by a channel of its own, writes a picosecond for each sample.
			if v.unit == prefixes["p"] && slices.ContainsFunc(v.capture.Channels, func(c Channel) bool { return c.Name == "_TRIGGER" }) {
				v.capture.Retime = func(step Time) { v.unit = step }
			}
			v.capture.Step, v.capture.Read = max(v.capture.Step, v.unit), v.read
			return &v.capture, nil
		}
	}
}

// section returns the first words up to $end.
func (v *vcd) section(keyword string) ([]string, error) {
	const kept = 32
	var fields []string
	for opened := v.line; ; {
		switch word := v.next(); {
		case word == nil:
			return nil, v.cutShort("inside the " + keyword[:min(len(keyword), 40)] + " of line " + strconv.FormatInt(opened, 10))
		case string(word) == "$end":
			return fields, nil
		case string(word) == "$var" && keyword != "$comment":
			return nil, v.errorf("the %.40s of line %d lacks its $end", keyword, opened)
		case len(fields) < kept:
			fields = append(fields, string(word))
		}
	}
}

var (
	timescale  = regexp.MustCompile(`^(\d+(?:\.\d+)?)([munpf]?)s$`)
	prefixes   = map[string]Time{"": 1e9, "m": 1e6, "u": 1e3, "n": 1, "p": 1e-3, "f": 1e-6}
	sampleRate = regexp.MustCompile(`^Acquisition with .* at (.*Hz)$`) // sigrok's and DSView's
	simulator  = regexp.MustCompile(`(?i)icarus|verilat|ghdl|modelsim|questa|rowcam`)
	bitRange   = regexp.MustCompile(`^(.+?) ?\[(\d{1,6})(?::(\d{1,6}))?\]$`)
)

func (v *vcd) declare(keyword string, fields []string) error {
	switch keyword {
	case "$timescale":
		v.unit = 0
		if m := timescale.FindStringSubmatch(strings.ToLower(strings.Join(fields, ""))); m != nil {
			count, _ := strconv.ParseFloat(m[1], 64)
			v.unit = count * prefixes[m[2]]
		}
		if v.unit < prefixes["f"] || v.unit > maxTime {
			return v.errorf("%.40q is not a timescale such as 10 ns", strings.Join(fields, " "))
		}
	case "$version":
		if simulator.MatchString(strings.Join(fields, " ")) {
			v.capture.StepKnown, v.capture.Simulated = true, true
		}
	case "$comment":
		if m := sampleRate.FindStringSubmatch(strings.Join(fields, " ")); m != nil {
			if hertz, err := units.ParseFrequency(m[1]); err == nil && hertz >= 1 {
				v.capture.Step, v.capture.StepKnown = 1e9/hertz, true
			}
		}
	case "$scope":
		if len(v.scopes) > maxScopeDepth {
			return v.errorf("scopes nest deeper than the limit of %d", maxScopeDepth)
		}
		v.scopes = append(v.scopes, v.within(strings.Join(fields[min(1, len(fields)):], " ")))
	case "$upscope":
		v.scopes = v.scopes[:max(1, len(v.scopes)-1)]
	case "$var":
		return v.variable(fields)
	case "$enddefinitions":
		if v.unit == 0 {
			return v.errorf("the header has no $timescale, so its times mean nothing; add one, as in $timescale 1 ns $end")
		}
	}
	return nil
}

// within returns the path of something in the current scope.
func (v *vcd) within(name string) string {
	path := strings.Trim(v.scopes[len(v.scopes)-1]+"."+name, ".")
	return strings.Clone(path[max(0, len(path)-maxName):])
}

func (v *vcd) variable(fields []string) error {
	if len(fields) < 4 {
		return v.errorf("a $var needs a type, a width, a code and a name")
	}
	width, err := strconv.Atoi(fields[1])
	if err != nil || width < 0 || width > 1<<30 {
		return v.errorf("%.40q is not a width in bits", fields[1])
	}
	code, name := fields[2], strings.Join(fields[3:], " ")
	if len(code) > maxName || len(name) > maxName {
		return v.errorf("a name is longer than the limit of %d bytes", maxName)
	}
	if max(len(v.codes), len(v.signals)) == maxVariables {
		return v.errorf("there are more than %d variables; dump only the scope that holds the pins", maxVariables)
	}
	if v.codes[code] == nil {
		v.codes[code] = new(signal)
	}
	if width == 0 || strings.Contains(fields[0], "real") || fields[0] == "string" {
		return nil
	}

	c := Channel{Scope: v.scopes[len(v.scopes)-1], Name: strings.TrimPrefix(name, `\`), Width: width, First: -1}
	if m := bitRange.FindStringSubmatch(c.Name); m != nil {
		c.Name = m[1]
		c.First, _ = strconv.Atoi(m[2])
		if right, err := strconv.Atoi(m[3]); err == nil {
			c.First = min(c.First, right)
		}
	} else if width > 1 {
		c.First = 0
	}
	// Vivado's logic analyser puts the hierarchy into the name.
	if cut := strings.LastIndex(c.Name, "/"); cut > 0 && cut < len(c.Name)-1 {
		c.Scope, c.Name = v.within(c.Name[:cut]), c.Name[cut+1:]
	}
	v.capture.Channels, v.signals = append(v.capture.Channels, c), append(v.signals, v.codes[code])
	return nil
}
