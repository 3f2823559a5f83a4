package boards

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards/internal/backend"
	"github.com/rowcam/rowcam/boards/internal/video"
	"github.com/rowcam/rowcam/gpio"
)

// Detect returns the names of the built-in profiles whose sensor and receiver the kernel shows.
func Detect() (names []string) {
	places, _ := video.Survey()
	for _, name := range Names() {
		p, err := Load(name)
		if err != nil {
			continue
		}
		if spec := p.spec(); spec.Entity != "" && slices.ContainsFunc(places, spec.Fits) {
			names = append(names, name)
		}
	}
	return names
}

// checkHardware examines the devices one by one, and returns the open sensor if all is well.
func (e *exam) checkHardware() (backend.Config, bool) {
	e.pass("system", "%v", e.system)
	if !e.checkPins() || e.file.GPIO.Player.exists() && e.file.Link.SPI == "" {
		return backend.Config{}, false
	}
	spec := e.spec()
	_, missing := video.Find(&spec)
	e.checkPermissions(missing)
	e.checkOverlay(missing)
	linked := !e.Sensor.Control.Pulsed() || e.checkBus()
	switch {
	case errors.Is(missing, video.ErrNotFound):
		e.fail("camera", missing, e.whereElse())
		return backend.Config{}, false
	case missing != nil || !linked:
		return backend.Config{}, false
	}
	config, board, err := e.connect()
	if err != nil {
		e.fail("camera", err, "make the profile, or its size, agree with the device")
		return config, false
	}
	where := fmt.Sprintf("%v, as %v in rows of %d bytes", board.Place, board.Format, board.Format.Stride)
	if !board.Array.Empty() {
		where += fmt.Sprintf(", from %dx%d of its pixels", board.Array.Dx(), board.Array.Dy())
	}
	e.pass("camera", "%s", where)
	e.checkLens(board, config)
	e.checkGyro()
	return config, true
}

// checkPins claims the lines that capturing or playing will need. The outputs stay low.
func (e *exam) checkPins() bool {
	t := &e.file.GPIO
	outputs, inputs := t.lines()
	names := slices.Concat(outputs, inputs)
	if len(names) == 0 {
		return true
	}
	chip, err := gpio.OpenChip(t.Chip)
	if err == nil {
		var lines gpio.Lines
		if lines, err = chip.Claim(outputs, inputs); err == nil {
			err = lines.Close()
		}
	}
	if err != nil {
		e.fail("gpio", err, "correct [gpio] in the profile; gpiodetect and gpioinfo list the chips and their lines")
		return false
	}
	e.pass("gpio", "%s can be claimed", strings.Join(names, ", "))
	return true
}

// checkPermissions fails only if the camera is out of reach: other devices may be somebody else's.
func (e *exam) checkPermissions(missing error) {
	if errors.Is(missing, fs.ErrPermission) {
		e.fail("permissions", missing, "")
	} else if missing == nil {
		e.pass("permissions", "the camera's devices can be opened")
	}
}

func (e *exam) checkOverlay(missing error) {
	name := e.file.Capture.Overlay
	if name == "" || e.system.Config == "" {
		return
	}
	switch finding, remedy := e.system.Overlay(name); {
	case remedy == "":
		e.pass("overlay", "%s", finding)
	case errors.Is(missing, video.ErrNotFound):
		e.fail("overlay", errors.New(finding), remedy)
	}
}

// whereElse says what to do when the profile's camera is not there.
func (e *exam) whereElse() string {
	if names := Detect(); len(names) > 0 && !slices.Contains(names, e.Name) {
		return "the camera here is another: use --board " + strings.Join(names, " or ")
	}
	var others []string
	places, _ := video.Survey()
	for _, place := range places {
		others = append(others, place.String())
	}
	switch overlay := e.file.Capture.Overlay; {
	case len(others) > 0:
		return "choose with --board and --device among: " + strings.Join(others, "; ")
	case e.system.Config != "":
		return fmt.Sprintf("%s. A third-party module needs camera_auto_detect=0 and dtoverlay=%s in %s, with ,cam0 added for the port CAM0",
			cableRemedy, cmp.Or(overlay, "SENSOR"), e.system.Config)
	}
	return "run this on the board, with its camera connected and its driver loaded; or try a model of it with --emulate"
}

// checkBus examines the sequencer on its own, so that it can be brought up before there is a camera.
func (e *exam) checkBus() bool {
	link, spi, err := e.openLink()
	switch {
	case errors.Is(err, os.ErrNotExist):
		e.fail("link", err, e.system.BusRemedy("spi"))
	case err != nil:
		e.fail("link", err, "load the gateware with rowcam flash, and check the profile's [link] and the wires of SCK, MOSI, MISO, CS and ground")
	default:
		defer spi.Close()
		return e.checkLink(link)
	}
	return false
}

func (e *exam) checkLink(link *gpio.Link) bool {
	const polls = 200
	for range polls {
		if _, err := link.Status(); err != nil {
			e.fail("link", err, "load the gateware again with rowcam flash")
			return false
		}
	}
	g := link.Gateware()
	schedule, err := addrgen.Compile(e.Sensor, addrgen.Shot{Exposures: []time.Duration{max(e.Sensor.MinExposure, e.Sensor.LineTime)}})
	if err == nil {
		var table *addrgen.Table
		if table, err = addrgen.Encode(schedule); err == nil {
			err = table.Program().Check(g)
		}
	}
	switch {
	case err != nil:
		e.fail("link", err, "make the profile agree with the gateware, or build gateware for this sensor")
		return false
	case link.Retries() > 0:
		e.warn("link", fmt.Sprintf("%d transfers of %d had to be repeated", link.Retries(), polls), "shorten the wires, or lower speed under [link]")
	default:
		e.pass("link", "a %v sequencer with %d words of memory; %d transfers without error", g.Clock, g.Memory, polls)
	}
	return true
}

func (e *exam) checkLens(board *hardware, config backend.Config) {
	if e.file.Capture.Focus == (focusTable{}) {
		return
	}
	lens, err := e.openLens(board.Camera, config.Clock)
	if err == nil {
		err = cmp.Or(lens.Focus(lens.Near), lens.Focus(lens.Far), lens.Close())
	}
	switch {
	case errors.Is(err, video.ErrNoLens):
		e.warn("lens", err.Error(), "if the module has one, load the overlay without vcm=off")
	case err != nil:
		e.fail("lens", err, "correct the codes of focus under [capture]")
	default:
		e.pass("lens", "takes %g to %g dioptres", lens.Far, lens.Near)
	}
}

func (e *exam) checkGyro() {
	const listen = time.Second / 2
	name := e.file.Capture.Gyro.Name
	if name == "" {
		return
	}
	gyro, err := e.openGyro()
	if err != nil {
		e.fail("gyroscope", err, "load its driver, with its interrupt line, or correct gyro under [capture]")
		return
	}
	defer gyro.Close()
	time.Sleep(listen)
	samples, err := gyro.Read(nil)
	if err != nil || len(samples) == 0 {
		e.fail("gyroscope", cmp.Or(err, fmt.Errorf("%s sent nothing in %v", name, listen)), "check its interrupt line")
		return
	}
	e.pass("gyroscope", "%s sends %.0f samples a second", name, float64(len(samples))/listen.Seconds())
}
