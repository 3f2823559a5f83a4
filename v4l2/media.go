package v4l2

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"syscall"
	"unsafe"
)

// Function says what an entity does.
type Function uint32

// The functions at the ends of a capture pipeline.
const (
	VideoNode Function = 0x00010001 // MEDIA_ENT_F_IO_V4L
	Sensor    Function = 0x00020001 // MEDIA_ENT_F_CAM_SENSOR
	Lens      Function = 0x00020003 // MEDIA_ENT_F_LENS
)

// Entity is one block of a media graph.
type Entity struct {
	Name     string // as in "imx477 6-001a"
	Function Function
	Path     string // of its device node, if it has one

	id uint32
}

// Pad is a numbered input or output of an entity.
type Pad struct {
	Entity *Entity
	Index  int
}

func (p Pad) String() string { return fmt.Sprintf("%q:%d", p.Entity.Name, p.Index) }

// Link is a way that frames can take.
type Link struct {
	Source, Sink       Pad
	Enabled, Immutable bool
}

func (l *Link) String() string { return fmt.Sprintf("%v -> %v", l.Source, l.Sink) }

// Media is a media device, /dev/mediaN, and its graph. Device numbers change from boot to boot,
// so look for entities by name. To capture, find a sensor's [Media.Route], and [Media.Connect] it.
type Media struct {
	node
	Driver, Bus string
	Entities    []*Entity
	Links       []*Link
}

// OpenMedia opens a media device and reads its graph. It disturbs no other user.
func OpenMedia(path string) (*Media, error) {
	n, err := openNode(path)
	if err != nil {
		return nil, err
	}
	m := &Media{node: n}
	var info mediaInfo
	if err = call(&n, "query the media device", ioMediaInfo, &info); err == nil {
		m.Driver, m.Bus = cString(info.driver[:]), cString(info.busInfo[:])
		err = m.readGraph()
	}
	if err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

func (m *Media) readGraph() error {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	for {
		var t topology
		if err := call(&m.node, "measure the graph", ioTopology, &t); err != nil {
			return err
		}
		entities := lend[mediaEntity](&pinner, t.numEntities, &t.ptrEntities)
		interfaces := lend[mediaInterface](&pinner, t.numInterfaces, &t.ptrInterfaces)
		pads := lend[mediaPad](&pinner, t.numPads, &t.ptrPads)
		links := lend[mediaLink](&pinner, t.numLinks, &t.ptrLinks)
		version := t.topologyVersion
		err := call(&m.node, "read the graph", ioTopology, &t)
		if errors.Is(err, syscall.ENOSPC) || err == nil && t.topologyVersion != version {
			continue // a driver joined or left between the two calls
		}
		if err == nil {
			m.assemble(entities, interfaces, pads, links)
		}
		return err
	}
}

// lend makes an array for the kernel to fill, and stores its address.
func lend[T any](pinner *runtime.Pinner, count uint32, address *uint64) []T {
	array := make([]T, count+1)
	pinner.Pin(&array[0])
	*address = uint64(uintptr(unsafe.Pointer(&array[0])))
	return array[:count]
}

// assemble turns the kernel's ids into pointers.
func (m *Media) assemble(entities []mediaEntity, interfaces []mediaInterface, pads []mediaPad, links []mediaLink) {
	entityOf, padOf, pathOf := map[uint32]*Entity{}, map[uint32]Pad{}, map[uint32]string{}
	for _, e := range entities {
		entityOf[e.id] = &Entity{Name: cString(e.name[:]), Function: Function(e.function), id: e.id}
		m.Entities = append(m.Entities, entityOf[e.id])
	}
	for _, p := range pads {
		padOf[p.id] = Pad{entityOf[p.entityID], int(p.index)}
	}
	for _, i := range interfaces {
		pathOf[i.id] = devicePath(i.major, i.minor)
	}
	for _, l := range links {
		switch l.flags & linkType {
		case linkData:
			m.Links = append(m.Links, &Link{padOf[l.source], padOf[l.sink], l.flags&linkEnabled != 0, l.flags&linkImmutable != 0})
		case linkInterface:
			entityOf[l.sink].Path = pathOf[l.source]
		}
	}
}

// devicePath asks sysfs for the name of a character device.
func devicePath(major, minor uint32) string {
	facts, _ := os.ReadFile(fmt.Sprintf("/sys/dev/char/%d:%d/uevent", major, minor))
	for line := range strings.Lines(string(facts)) {
		if name, ok := strings.CutPrefix(line, "DEVNAME="); ok {
			return "/dev/" + strings.TrimSpace(name)
		}
	}
	return fmt.Sprintf("/dev/char/%d:%d", major, minor) // udev's link
}
