package video

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rowcam/rowcam/v4l2"
)

// ErrNotFound says that the kernel shows no camera that fits.
var ErrNotFound = errors.New("no camera found")

// Place is where the kernel shows a camera.
type Place struct {
	Node string // the video node
	// The rest is empty for a device without a sensor in a media graph.
	Media, Receiver, Sensor string
}

func (p Place) String() string {
	if p.Sensor == "" {
		return p.Node
	}
	return fmt.Sprintf("%s on %s, at %s", p.Sensor, p.Receiver, p.Node)
}

// nodes lists the device nodes whose names start alike, such as "video", in the order of their numbers.
func nodes(kind string) []string {
	paths, _ := filepath.Glob("/dev/" + kind + "[0-9]*")
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
	return paths
}

// Survey lists the cameras that the kernel shows: sensors in media graphs, then other devices that
// capture raw frames. It changes nothing. The error is the first refusal of permission, if any.
func Survey() (places []Place, denied error) {
	note := func(err error) {
		if denied == nil && errors.Is(err, fs.ErrPermission) {
			denied = err
		}
	}
	for _, path := range nodes("media") {
		found, err := surveyGraph(path)
		places = append(places, found...)
		note(err)
	}
	for _, path := range nodes("video") {
		if slices.ContainsFunc(places, func(p Place) bool { return p.Node == path }) {
			continue
		}
		raw, err := capturesRaw(path)
		if note(err); raw {
			places = append(places, Place{Node: path})
		}
	}
	return places, denied
}

func surveyGraph(path string) (places []Place, err error) {
	media, err := v4l2.OpenMedia(path)
	if err != nil {
		return nil, err
	}
	defer media.Close()
	for _, e := range media.Entities {
		if route, err := media.Route(e, nil); err == nil && e.Function == v4l2.Sensor {
			places = append(places, Place{Node: route[len(route)-1].Sink.Entity.Path, Media: path, Receiver: media.Driver, Sensor: e.Name})
		}
	}
	return places, nil
}

func capturesRaw(path string) (bool, error) {
	device, err := v4l2.Open(path)
	if err != nil {
		return false, err
	}
	defer device.Close()
	formats, err := device.PixelFormats()
	return !device.MediaCentric && slices.ContainsFunc(formats, func(f v4l2.PixelFormat) bool {
		_, raw := f.Layout()
		return raw
	}), err
}

// Fits reports whether a place has the receiver and the sensor that a Spec names.
func (s *Spec) Fits(p Place) bool {
	return strings.Contains(p.Receiver, s.Receiver) && strings.Contains(p.Sensor, s.Entity)
}

// Find returns the places that fit a Spec, of which there is at least one unless it fails.
func Find(spec *Spec) ([]Place, error) {
	places, denied := Survey()
	named, err := os.Stat(spec.Device)
	if spec.Device != "" && err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNotFound, err)
	}
	places = slices.DeleteFunc(places, func(p Place) bool {
		node, _ := os.Stat(p.Node)
		return spec.Device != "" && !os.SameFile(named, node) || !spec.Fits(p)
	})
	switch {
	case len(places) > 0:
		return places, nil
	case spec.Device != "" && spec.Receiver == "" && spec.Entity == "":
		return []Place{{Node: spec.Device}}, nil // opening it will say what is wrong
	case denied != nil:
		return nil, denied
	}
	wanted := cmp.Or(spec.Entity, "device with a raw format")
	if spec.Receiver != "" {
		wanted += " on " + spec.Receiver
	}
	if spec.Device != "" {
		wanted += " at " + spec.Device
	}
	return nil, fmt.Errorf("%w: the kernel shows no %s", ErrNotFound, wanted)
}
