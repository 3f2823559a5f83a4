package neural

// The channels of the networks' inputs, and of the features that link them.
const (
	TrackerInputs = 64
	PainterInputs = 48
	Features      = 48
)

// Network holds the weights. It is safe for concurrent use.
type Network struct {
	tracker struct {
		enter, leave                                 conv
		fineIn, middleIn, coarse, middleOut, fineOut blocks
		toMiddle, toCoarse                           shrink
		fromCoarse, fromMiddle                       enlarge
	}
	painter struct {
		enter, context, leave   conv
		fineIn, coarse, fineOut blocks
		toCoarse                shrink
		fromCoarse              enlarge
	}
}

// readNetwork takes the layers in the order in which the trainer makes them.
func readNetwork(r *weightReader) *Network {
	n := new(Network)
	t := &n.tracker
	t.enter, t.fineIn = r.conv(point, TrackerInputs, Features), r.blocks(1, Features, inTime)
	t.toMiddle, t.middleIn = r.shrink(2, Features, 64), r.blocks(2, 64, inTime)
	t.toCoarse, t.coarse = r.shrink(2, 64, 80), r.blocks(3, 80, inTime)
	t.fromCoarse, t.middleOut = r.enlarge(2, 80, 64), r.blocks(3, 64, inTime)
	t.fromMiddle, t.fineOut = r.enlarge(2, 64, Features), r.blocks(2, Features, inTime)
	t.leave = r.conv(point, Features, 16)

	p := &n.painter
	p.enter, p.fineIn = r.conv(inSpace, PainterInputs, 32), r.blocks(1, 32, inSpace)
	p.toCoarse, p.context, p.coarse = r.shrink(1, 32, 64), r.conv(point, Features, 64), r.blocks(2, 64, inSpace)
	p.context.filter.Add = true
	p.fromCoarse, p.fineOut = r.enlarge(1, 64, 32), r.blocks(1, 32, inSpace)
	p.leave = r.conv(inSpace, 32, 16)
	return n
}

// Scratch is the memory of a running network, and holds its results until it is used again.
type Scratch struct {
	fine, middle, coarse struct{ x, hidden Tensor }
	out                  Tensor
}

// Track looks at a whole readout, whose steps, rows and columns of cells are
// multiples of four. It returns features for Paint, and a sketch of the scene.
func (n *Network) Track(s *Scratch, in *Tensor) (features, sketch *Tensor) {
	t := &n.tracker
	fine := t.fineIn.apply(t.enter.apply(&s.fine.x, in), &s.fine.hidden)
	middle := t.middleIn.apply(t.toMiddle.apply(&s.middle.x, fine), &s.middle.hidden)
	coarse := t.coarse.apply(t.toCoarse.apply(&s.coarse.x, middle), &s.coarse.hidden)
	t.middleOut.apply(t.fromCoarse.apply(middle, coarse), &s.middle.hidden)
	t.fineOut.apply(t.fromMiddle.apply(fine, middle), &s.fine.hidden)
	return fine, t.leave.apply(&s.out, fine)
}

// Paint looks at one frame in cells of 2×2 pixels, and at the features of its
// instant, which are half as fine. It returns four numbers for each pixel.
func (n *Network) Paint(s *Scratch, in, features *Tensor) *Tensor {
	p := &n.painter
	fine := p.fineIn.apply(p.enter.apply(&s.fine.x, in), &s.fine.hidden)
	coarse := p.coarse.apply(p.context.apply(p.toCoarse.apply(&s.coarse.x, fine), features), &s.coarse.hidden)
	p.fineOut.apply(p.fromCoarse.apply(fine, coarse), &s.fine.hidden)
	return p.leave.apply(&s.out, fine)
}
