package editor

import (
	"time"

	"github.com/rowcam/rowcam/addrgen"
)

// Event is one piece of news from a run. Only one of its parts is set, and the last has Error or Done.
type Event struct {
	Command string  `json:"command,omitempty"` // that is about to run
	Warning string  `json:"warning,omitempty"`
	Timing  *Timing `json:"timing,omitempty"`
	File    *File   `json:"file,omitempty"`
	Error   string  `json:"error,omitempty"`
	Done    bool    `json:"done,omitempty"`
}

// File is an output of a command.
type File struct {
	Name string `json:"name"`
	Data []byte `json:"data"`
}

// Timing is a Schedule as the page's chart takes it. Times are in nanoseconds.
type Timing struct {
	Period     time.Duration `json:"period"`
	Line       time.Duration `json:"line"`
	Shortest   time.Duration `json:"shortest"`
	Longest    time.Duration `json:"longest"`
	WorstError time.Duration `json:"worstError"`
	SubImages  int           `json:"subImages"`
	// Rows holds the edges of each row: reset, open, close and done.
	Rows [][4]time.Duration `json:"rows"`
}

func timingOf(s *addrgen.Schedule) *Timing {
	t := &Timing{Period: s.FrameTime(), Line: s.Duration(s.Sensor.Timing().Line), WorstError: s.WorstError(), SubImages: max(1, len(s.SubImages()))}
	t.Shortest, t.Longest = s.ExposureRange()
	for _, r := range s.Rows {
		t.Rows = append(t.Rows, [4]time.Duration{s.Duration(r.Reset), s.Duration(r.Open), s.Duration(r.Close), s.Duration(r.Done)})
	}
	return t
}
