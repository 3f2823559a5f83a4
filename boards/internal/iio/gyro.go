// Package iio reads a gyroscope through the buffered interface of Linux's Industrial I/O
// subsystem, as Documentation/ABI/testing/sysfs-bus-iio describes it.
package iio

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rowcam/rowcam/camera"
)

// ErrNotFound says that the kernel shows no such gyroscope.
var ErrNotFound = errors.New("no gyroscope found")

// backlog is how many samples the kernel keeps between reads: several seconds at the usual rates.
const backlog = 8192

// Gyro is a running gyroscope.
type Gyro struct {
	folder   folder
	samples  *os.File
	axes     Axes
	channels [4]channel // x, y, z and the timestamp
	size     int        // of one sample, in bytes
	buffer   []byte
}

// OpenGyro starts the device that has this name, at the rate that it is set to.
func OpenGyro(name string, axes Axes) (*Gyro, error) {
	folders, _ := filepath.Glob("/sys/bus/iio/devices/iio:device*")
	var others []string
	for _, path := range folders {
		found, _ := folder(path).read("name")
		if others = append(others, found); found != name {
			continue
		}
		// Only one program can have the node open, so this comes before any change.
		samples, err := openNonblocking("/dev/" + filepath.Base(path))
		if err != nil {
			return nil, err
		}
		g := &Gyro{folder: folder(path), samples: samples, axes: axes}
		if err := g.start(name); err != nil {
			return nil, errors.Join(fmt.Errorf("gyroscope %s: %w", name, err), samples.Close())
		}
		return g, nil
	}
	return nil, fmt.Errorf("%w: of the IIO devices %q, none is %q", ErrNotFound, others, name)
}

func (g *Gyro) start(name string) error {
	f := g.folder
	settings := [][2]string{{"buffer/enable", "0"}, {"current_timestamp_clock", "monotonic"}, {"buffer/length", strconv.Itoa(backlog)}}
	switches, _ := filepath.Glob(filepath.Join(string(f), "scan_elements", "*_en"))
	for _, path := range switches {
		settings = append(settings, [2]string{"scan_elements/" + filepath.Base(path), "0"})
	}
	for i, channelName := range []string{"in_anglvel_x", "in_anglvel_y", "in_anglvel_z", "in_timestamp"} {
		var err error
		if g.channels[i], err = f.channel(channelName); err != nil {
			return err
		}
		settings = append(settings, [2]string{"scan_elements/" + channelName + "_en", "1"})
	}
	// A chip without a FIFO is read on a trigger; drivers name their data-ready one like this.
	if trigger, err := f.read("trigger/current_trigger"); err == nil && trigger == "" {
		settings = append(settings, [2]string{"trigger/current_trigger", name + "-dev" + strings.TrimPrefix(filepath.Base(string(f)), "iio:device")})
	}
	for _, setting := range append(settings, [2]string{"buffer/enable", "1"}) {
		if err := f.write(setting[0], setting[1]); err != nil {
			return err
		}
	}
	g.size = layOut(g.channels[:])
	g.buffer = make([]byte, 256*g.size)
	return nil
}

// Read appends the samples that have come since the last call.
func (g *Gyro) Read(dst []camera.GyroSample) ([]camera.GyroSample, error) {
	for {
		n, err := readNow(g.samples, g.buffer)
		if err != nil {
			return dst, fmt.Errorf("%s: %w", g.samples.Name(), err)
		}
		for scan := range slices.Chunk(g.buffer[:n-n%g.size], g.size) {
			sample := camera.GyroSample{Time: time.Duration(g.channels[3].value(scan))}
			for i, axis := range g.axes {
				c := &g.channels[axis.index]
				sample.Rate[i] = axis.sign * (float64(c.value(scan)) + c.offset) * c.scale
			}
			dst = append(dst, sample)
		}
		if n < len(g.buffer) {
			return dst, nil
		}
	}
}

// Close stops the sampling.
func (g *Gyro) Close() error {
	return errors.Join(g.folder.write("buffer/enable", "0"), g.samples.Close())
}

// folder is a device's folder in sysfs.
type folder string

func (f folder) read(name string) (string, error) {
	text, err := os.ReadFile(filepath.Join(string(f), name))
	return strings.TrimSpace(string(text)), err
}

func (f folder) write(name, value string) error {
	return os.WriteFile(filepath.Join(string(f), name), []byte(value+"\n"), 0)
}

// number reads a channel's attribute, which it may share with its kind, or may not have at all.
func (f folder) number(channel, attribute string, usual float64) (float64, error) {
	for _, owner := range []string{channel, channel[:strings.LastIndex(channel, "_")]} {
		text, err := f.read(owner + "_" + attribute)
		if err == nil {
			return strconv.ParseFloat(text, 64)
		}
		if !errors.Is(err, fs.ErrNotExist) {
			return 0, err
		}
	}
	return usual, nil
}

func (f folder) channel(name string) (channel, error) {
	layout, errLayout := f.read("scan_elements/" + name + "_type")
	index, errIndex := f.read("scan_elements/" + name + "_index")
	if err := cmp.Or(errLayout, errIndex); err != nil {
		return channel{}, fmt.Errorf("its driver cannot buffer this channel, perhaps for want of an interrupt line: %w", err)
	}
	c, err := parseChannel(layout)
	var errScale, errOffset error
	c.index, errIndex = strconv.Atoi(index)
	c.scale, errScale = f.number(name, "scale", 1)
	c.offset, errOffset = f.number(name, "offset", 0)
	return c, cmp.Or(err, errIndex, errScale, errOffset)
}
