package live

import (
	"cmp"
	"image"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/units"
)

// Facts are what the page needs to lay out its controls.
type Facts struct {
	Board       string        `json:"board"`
	Width       int           `json:"width"`
	Height      int           `json:"height"`
	MinExposure time.Duration `json:"min_exposure_ns"`
	MaxExposure time.Duration `json:"max_exposure_ns"`
	MinGain     float64       `json:"min_gain"`
	MaxGain     float64       `json:"max_gain"`
	Lens        bool          `json:"lens"`
	Modes       []ModeFacts   `json:"modes"`
}

// ModeFacts names a mode, with the reason if this camera cannot run it.
type ModeFacts struct {
	Name    string `json:"name"`
	Refusal string `json:"refusal,omitempty"`
}

func factsOf(cam *camera.Sensor) Facts {
	info := cam.Info()
	facts := Facts{
		Board: info.Name, Width: info.Width, Height: info.Height, MinGain: info.MinGain, MaxGain: info.MaxGain, Lens: cam.Lens() != nil,
		MinExposure: max(info.MinExposure, info.LineTime), MaxExposure: cmp.Or(info.MaxExposure, addrgen.MaxTime),
	}
	for _, name := range modes.Names() {
		mode := ModeFacts{Name: name}
		if _, err := modes.New(name, cam, modes.Settings{}); err != nil {
			mode.Refusal = err.Error()
		}
		facts.Modes = append(facts.Modes, mode)
	}
	return facts
}

// Settings are the user's choices. A zero exposure or gain is metered.
type Settings struct {
	Mode     string         `json:"mode"`
	Exposure units.Duration `json:"exposure"`
	Gain     float64        `json:"gain"`
}

func automatic() Settings { return Settings{Mode: modes.Names()[0]} }

// Snapshot is the camera's state at one moment. All viewers share its slices, so leave them as they are.
type Snapshot struct {
	// Serial counts the snapshots.
	Serial   int64    `json:"serial"`
	Settings Settings `json:"settings"`
	Running  bool     `json:"running"`
	// Error is why the camera has stopped.
	Error string `json:"error,omitempty"`

	// FrameRate is the sensor's, by the wall clock. The counts run from the start of the program.
	FrameRate float64 `json:"frames_per_second"`
	Frames    int64   `json:"frames"`
	Dropped   int64   `json:"dropped"`
	// Reason is why the last dropped frame was so.
	Reason string `json:"reason,omitempty"`

	// Picture is nil until the running camera has made one.
	Picture *Picture `json:"picture,omitempty"`
}

// Picture is a view, with what its newest frame achieved.
type Picture struct {
	// Serial is that of the first Snapshot that held the picture.
	Serial    int64         `json:"serial"`
	JPEG      []byte        `json:"-"`
	Shortest  time.Duration `json:"shortest_exposure_ns"`
	Longest   time.Duration `json:"longest_exposure_ns"`
	Gain      float64       `json:"gain"`
	Dioptres  float64       `json:"focus_dioptres"`
	Histogram []int         `json:"histogram"` // of the raw counts, from black to white
}

func describe(f *camera.Frame, jpeg []byte) *Picture {
	histogram := f.Histogram(image.Rectangle{})
	lens, _ := camera.Tag[camera.LensTag](f)
	p := &Picture{JPEG: jpeg, Gain: f.Gain, Dioptres: float64(lens.To), Histogram: histogram[:]}
	p.Shortest, p.Longest = f.Schedule.ExposureRange()
	return p
}
