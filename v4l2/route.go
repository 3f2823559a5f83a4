package v4l2

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Route is a chain of links from a sensor to a video node.
type Route []*Link

// Route finds the way from a sensor to a video node through the fewest stages, which is the one
// that leaves pixels raw. Of equal ways it takes the lowest pads: on unicam and rp1-cfe those carry
// the image, and the others metadata. A nil node means any.
func (m *Media) Route(sensor, node *Entity) (Route, error) {
	if sensor == nil {
		return nil, fmt.Errorf("%s: a route needs a sensor", m.path)
	}
	links := slices.Clone(m.Links)
	slices.SortStableFunc(links, func(a, b *Link) int { return cmp.Compare(a.Source.Index, b.Source.Index) })
	routes := map[*Entity]Route{sensor: {}}
	for queue := []*Entity{sensor}; len(queue) > 0; queue = queue[1:] {
		for _, link := range links {
			next := link.Sink.Entity
			if _, seen := routes[next]; seen || link.Source.Entity != queue[0] {
				continue
			}
			routes[next] = append(slices.Clone(routes[queue[0]]), link)
			if next.Function == VideoNode && (node == nil || next == node) {
				return routes[next], nil
			}
			queue = append(queue, next)
		}
	}
	return nil, fmt.Errorf("%s: no links lead from %q to a video node", m.path, sensor.Name)
}

// Claim reserves the graph until Close, against other users of this package and of libcamera.
func (m *Media) Claim() error { return m.wrap("claim the camera", m.file.lock()) }

// Connect claims the graph, enables the route's links and disables all others that can be:
// rp1-cfe starts its sensor only once every linked node streams, and libcamera leaves links on.
// It then hands the sensor's present format down the route, and returns what reaches the video node.
func (m *Media) Connect(route Route) (PadFormat, error) {
	if len(route) == 0 || slices.Contains(route, nil) {
		return PadFormat{}, fmt.Errorf("%s: the route is empty", m.path)
	}
	if err := m.Claim(); err != nil {
		return PadFormat{}, err
	}
	// Off before on, since an input takes one link at a time. The flags that were read may be
	// stale, as the graph was not claimed then, so every link is set.
	for _, enable := range []bool{false, true} {
		for _, link := range m.Links {
			if !link.Immutable && slices.Contains(route, link) == enable {
				if err := m.setLink(link, enable); err != nil {
					return PadFormat{}, err
				}
			}
		}
	}
	// The kernel checks every enabled link, also those of metadata and of side branches that cannot be cut.
	stages := []*Entity{route[0].Source.Entity}
	for i := 0; i < len(stages); i++ {
		for _, link := range m.Links {
			if next := link.Sink.Entity; link.Enabled && link.Source.Entity == stages[i] && next.Function != VideoNode {
				if err := link.propagate(); err != nil {
					return PadFormat{}, err
				}
				if !slices.Contains(stages, next) {
					stages = append(stages, next)
				}
			}
		}
	}
	return route[len(route)-1].Source.format()
}

func (m *Media) setLink(link *Link, enable bool) error {
	desc := linkDesc{
		source: padDesc{entity: link.Source.Entity.id, index: uint16(link.Source.Index)},
		sink:   padDesc{entity: link.Sink.Entity.id, index: uint16(link.Sink.Index)},
	}
	step := "disable link "
	if enable {
		step, desc.flags = "enable link ", linkEnabled
	}
	if err := call(&m.node, step+link.String(), ioSetupLink, &desc); err != nil {
		return err
	}
	link.Enabled = enable
	return nil
}

// propagate gives a link's sink the format of its source. The kernel would report a mismatch
// only when streaming starts, as a bare EPIPE.
func (l *Link) propagate() error {
	sent, err := l.Source.format()
	if err != nil {
		return err
	}
	sink, err := l.Sink.open()
	if err != nil {
		return err
	}
	taken, err := sink.SetFormat(l.Sink.Index, sent)
	if err == nil && (taken.Width != sent.Width || taken.Height != sent.Height || taken.Code != sent.Code) {
		err = fmt.Errorf("%v sends %v, but %v takes %v; choose another size or depth", l.Source, sent, l.Sink, taken)
	}
	return errors.Join(err, sink.Close())
}

func (p Pad) format() (PadFormat, error) {
	s, err := p.open()
	if err != nil {
		return PadFormat{}, err
	}
	defer s.Close()
	return s.Format(p.Index)
}

func (p Pad) open() (*Subdevice, error) {
	if p.Entity.Path == "" {
		return nil, fmt.Errorf("%q has no device node; the kernel needs CONFIG_VIDEO_V4L2_SUBDEV_API", p.Entity.Name)
	}
	return OpenSubdevice(p.Entity.Path)
}
