// Package doctor examines the system around a camera, and measures a sensor's true control delays.
package doctor

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/rowcam/rowcam/internal/textfile"
)

// System is what a machine says of itself.
type System struct {
	Kernel string
	Model  string // from the device tree, as in "Raspberry Pi 5 Model B Rev 1.0"
	Config string // the path of a Raspberry Pi's config.txt, if it has one

	settings []string // the lines of that file that apply to this model
}

// Examine reads the files of a system whose root is given.
func Examine(root fs.FS) *System {
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name)
		return strings.Trim(string(text), "\x00\n")
	}
	s := &System{Kernel: read("proc/sys/kernel/osrelease"), Model: read("sys/firmware/devicetree/base/model")}
	// Newer systems leave a note at the old place, so that comes second.
	for _, name := range []string{"boot/firmware/config.txt", "boot/config.txt"} {
		if _, err := fs.Stat(root, name); err == nil {
			s.Config = "/" + name
			s.readConfig(root, name, 0)
			break
		}
	}
	return s
}

func (s *System) String() string {
	return strings.TrimSuffix(fmt.Sprintf("Linux %s, %s program, %s", s.Kernel, runtime.GOARCH, s.Model), ", ")
}

// models maps the filters of config.txt to the starts of the model names that they select.
var models = map[string][]string{
	"pi0": {"Zero"}, "pi0w": {"Zero W", "Zero 2"}, "pi02": {"Zero 2"}, "pi1": {"Model", "Compute Module Rev"}, "pi2": {"2"},
	"pi3": {"3", "Compute Module 3"}, "pi3+": {"3 Model B Plus", "3 Model A Plus"},
	"pi4": {"4", "Compute Module 4"}, "pi400": {"400"}, "cm4": {"Compute Module 4"},
	"pi5": {"5", "Compute Module 5"}, "pi500": {"500"}, "cm5": {"Compute Module 5"}, "none": {},
}

// readConfig collects the settings that apply. Filters on anything but the model are taken to pass.
func (s *System) readConfig(root fs.FS, name string, depth int) {
	const deepest = 4
	stored, _ := fs.ReadFile(root, name)
	applies := true
	for line := range strings.Lines(string(textfile.Decode(stored))) {
		line, _, _ = strings.Cut(line, "#")
		line = strings.TrimSpace(line)
		included, includes := strings.CutPrefix(line, "include ")
		switch filter := strings.ToLower(strings.Trim(line, "[]")); {
		case strings.HasPrefix(line, "["):
			if starts, known := models[filter]; known {
				applies = slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(s.Model, "Raspberry Pi "+start) })
			} else if filter == "all" {
				applies = true
			}
		case applies && includes && depth < deepest:
			s.readConfig(root, path.Join(path.Dir(name), strings.TrimSpace(included)), depth+1)
		case applies && line != "":
			s.settings = append(s.settings, line)
		}
	}
}

// on reports whether the last line with this key turns it on.
func (s *System) on(key string) bool {
	for _, line := range slices.Backward(s.settings) {
		if value, ok := strings.CutPrefix(line, key+"="); ok {
			return value == "1"
		}
	}
	return false
}

// Overlay says how config.txt loads a sensor's driver, or else what to change.
func (s *System) Overlay(name string) (finding, remedy string) {
	named := slices.IndexFunc(s.settings, func(line string) bool { return strings.HasPrefix(line+",", "dtoverlay="+name+",") })
	switch {
	case s.on("start_x"):
		return "start_x=1 gives the camera to the legacy firmware", fmt.Sprintf("remove start_x=1 from %s, and reboot", s.Config)
	case named >= 0:
		return fmt.Sprintf("%s has %s", s.Config, s.settings[named]), ""
	case s.on("camera_auto_detect"):
		return s.Config + " has camera_auto_detect=1", ""
	}
	return fmt.Sprintf("%s does not load %s", s.Config, name), fmt.Sprintf("add dtoverlay=%s under [all] in %s, and reboot", name, s.Config)
}

// BusRemedy says how to get a device node for "spi" or "i2c".
func (s *System) BusRemedy(bus string) string {
	switch {
	case s.Config == "":
		return fmt.Sprintf("enable the %s bus in the device tree and load %s, or name another node in the profile",
			strings.ToUpper(bus), map[string]string{"spi": "spidev", "i2c": "i2c-dev"}[bus])
	case bus == "i2c":
		return fmt.Sprintf("add dtparam=i2c_arm=on under [all] in %s and i2c-dev to /etc/modules, and reboot", s.Config)
	}
	return fmt.Sprintf("add dtparam=spi=on under [all] in %s, and reboot", s.Config)
}

// Remedy says how to mend a failure that any device can have, or nothing.
func (s *System) Remedy(err error) string {
	file, named := errors.AsType[*fs.PathError](err)
	switch {
	case named && errors.Is(err, fs.ErrPermission):
		if group := groupOf(file.Path); group != "" {
			return fmt.Sprintf("run sudo usermod -aG %s $USER, and log in again", group)
		}
		return fmt.Sprintf("give yourself read and write access to %s with a udev rule, or run as root", file.Path)
	case errors.Is(err, syscall.EBUSY):
		return "stop the program that has it; fuser -v /dev/media* /dev/video* names it"
	case errors.Is(err, syscall.ENOMEM):
		return fmt.Sprintf("choose a smaller size, or reserve more contiguous memory with dtoverlay=cma,cma-256 in %s",
			cmp.Or(s.Config, "the boot configuration"))
	case errors.Is(err, syscall.ENODEV):
		return "plug the camera in again"
	}
	return ""
}

// groupOf returns the name of a group, other than root, whose members may read and write a file.
func groupOf(path string) string {
	info, err := os.Stat(path)
	if err != nil || info.Mode()&0o060 != 0o060 {
		return ""
	}
	id := groupID(info)
	if id == "0" {
		return ""
	}
	if group, err := user.LookupGroupId(id); err == nil {
		return group.Name
	}
	return id
}
