package v4l2

import (
	"bytes"
	"errors"
	"fmt"
	"syscall"
	"unsafe"
)

// node is what video devices, sub-devices and media devices have in common.
type node struct {
	path string
	file *file
}

func openNode(path string) (node, error) {
	f, err := openFile(path)
	return node{path, f}, err
}

// Path returns the name that the device was opened by.
func (n *node) Path() string { return n.path }

// Close closes the device.
func (n *node) Close() error { return n.wrap("close", n.file.close()) }

// meanings puts into words what V4L2 means by errors whose usual text misleads.
var meanings = map[error]string{
	syscall.EBUSY:  "another program is using the camera",
	syscall.ENODEV: "the camera was unplugged",
	syscall.ENOTTY: "the device does not offer this",
	syscall.EPIPE:  "the formats along the media graph do not match",
}

// wrap adds the device and the step to an error from the kernel.
func (n *node) wrap(step string, err error) error {
	if err == nil {
		return nil
	}
	var errno syscall.Errno
	if errors.As(err, &errno) && meanings[errno] != "" {
		return fmt.Errorf("%s: %s: %s (%w)", n.path, step, meanings[errno], err)
	}
	return fmt.Errorf("%s: %s: %w", n.path, step, err)
}

// call makes one request. An error names the step, and wraps the kernel's error number.
func call[T any](n *node, step string, request uintptr, argument *T) error {
	return n.wrap(step, n.file.ioctl(request, unsafe.Pointer(argument)))
}

// enumerate collects the answers to a request for index 0, 1, … until the driver has no more.
func enumerate[T any](ask func(index uint32) (T, error)) ([]T, error) {
	var all []T
	for {
		answer, err := ask(uint32(len(all)))
		if errors.Is(err, syscall.EINVAL) {
			return all, nil
		}
		if err != nil {
			return nil, err
		}
		all = append(all, answer)
	}
}

func cString(text []byte) string {
	text, _, _ = bytes.Cut(text, []byte{0})
	return string(text)
}

// Device is a video capture node, /dev/videoN. Its controls may be used while another goroutine
// waits on its Stream.
type Device struct {
	Controls
	Driver, Card, Bus string
	// MediaCentric says that the node only receives: the sensor's format and controls are on
	// its own sub-device, and the links between them must be set up.
	MediaCentric bool
	// FrameSync says that the driver reports the start of each frame. Without it, a Stream has
	// only finished frames, and the arrival of one is the best sign that the next is starting.
	FrameSync bool

	kind uint32 // typeCapture or typeCapturePlanes
}

// Open opens a node that streams video into memory.
func Open(path string) (*Device, error) {
	n, err := openNode(path)
	if err != nil {
		return nil, err
	}
	var c capability
	if err := call(&n, "query V4L2 capabilities", ioQueryCap, &c); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	if c.deviceCaps&capStreaming == 0 || c.deviceCaps&(capCapture|capCapturePlanes) == 0 {
		return nil, errors.Join(fmt.Errorf("%s (%s) does not capture video", path, cString(c.card[:])), n.Close())
	}
	d := &Device{
		Controls: Controls{n},
		Driver:   cString(c.driver[:]), Card: cString(c.card[:]), Bus: cString(c.busInfo[:]),
		MediaCentric: c.deviceCaps&capMediaCentric != 0,
		kind:         typeCapture,
	}
	if c.deviceCaps&capCapture == 0 {
		d.kind = typeCapturePlanes
	}
	d.FrameSync = d.subscribe(ioSubscribe) == nil && d.subscribe(ioUnsubscribe) == nil
	return d, nil
}

func (d *Device) subscribe(request uintptr) error {
	return call(&d.node, "change the subscription to frame starts", request, &subscription{kind: eventFrameSync})
}
