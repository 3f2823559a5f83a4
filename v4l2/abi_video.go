package v4l2

import "unsafe"

// The abi files mirror the kernel's headers. A comment that starts with a C name ties a type or
// a constant to it, and abi_test.go has C compilers check each one. A field has its C name in
// camel case, or else in a tag.
//
// Go aligns 64-bit fields to four bytes on arm, where C takes eight, so all padding is written out.

// long is C's long, which on Linux is as wide as Go's int. On arm, it selects the layouts with
// 32-bit time, whose monotonic clock lasts 68 years from boot.
type long = int

const (
	ioWrite     = 1 << 30
	ioRead      = 2 << 30
	ioReadWrite = ioRead | ioWrite
	ioVideo     = 'V' << 8
)

const (
	ioQueryCap       = ioRead | ioVideo | unsafe.Sizeof(capability{})<<16                 // VIDIOC_QUERYCAP
	ioEnumFormat     = ioReadWrite | ioVideo | 2 | unsafe.Sizeof(formatDesc{})<<16        // VIDIOC_ENUM_FMT
	ioGetFormat      = ioReadWrite | ioVideo | 4 | unsafe.Sizeof(format{})<<16            // VIDIOC_G_FMT
	ioSetFormat      = ioReadWrite | ioVideo | 5 | unsafe.Sizeof(format{})<<16            // VIDIOC_S_FMT
	ioRequestBuffers = ioReadWrite | ioVideo | 8 | unsafe.Sizeof(requestBuffers{})<<16    // VIDIOC_REQBUFS
	ioQueryBuffer    = ioReadWrite | ioVideo | 9 | unsafe.Sizeof(buffer{})<<16            // VIDIOC_QUERYBUF
	ioQueue          = ioReadWrite | ioVideo | 15 | unsafe.Sizeof(buffer{})<<16           // VIDIOC_QBUF
	ioDequeue        = ioReadWrite | ioVideo | 17 | unsafe.Sizeof(buffer{})<<16           // VIDIOC_DQBUF
	ioStreamOn       = ioWrite | ioVideo | 18 | unsafe.Sizeof(uint32(0))<<16              // VIDIOC_STREAMON
	ioStreamOff      = ioWrite | ioVideo | 19 | unsafe.Sizeof(uint32(0))<<16              // VIDIOC_STREAMOFF
	ioGetParameters  = ioReadWrite | ioVideo | 21 | unsafe.Sizeof(streamParameters{})<<16 // VIDIOC_G_PARM
	ioGetControls    = ioReadWrite | ioVideo | 71 | unsafe.Sizeof(extControls{})<<16      // VIDIOC_G_EXT_CTRLS
	ioSetControls    = ioReadWrite | ioVideo | 72 | unsafe.Sizeof(extControls{})<<16      // VIDIOC_S_EXT_CTRLS
	ioDequeueEvent   = ioRead | ioVideo | 89 | unsafe.Sizeof(event{})<<16                 // VIDIOC_DQEVENT
	ioSubscribe      = ioWrite | ioVideo | 90 | unsafe.Sizeof(subscription{})<<16         // VIDIOC_SUBSCRIBE_EVENT
	ioUnsubscribe    = ioWrite | ioVideo | 91 | unsafe.Sizeof(subscription{})<<16         // VIDIOC_UNSUBSCRIBE_EVENT
	ioSetSelection   = ioReadWrite | ioVideo | 95 | unsafe.Sizeof(selection{})<<16        // VIDIOC_S_SELECTION
	ioQueryControl   = ioReadWrite | ioVideo | 103 | unsafe.Sizeof(queryControl{})<<16    // VIDIOC_QUERY_EXT_CTRL
)

const (
	capCapture       = 0x00000001 // V4L2_CAP_VIDEO_CAPTURE
	capCapturePlanes = 0x00001000 // V4L2_CAP_VIDEO_CAPTURE_MPLANE
	capStreaming     = 0x04000000 // V4L2_CAP_STREAMING
	capMediaCentric  = 0x20000000 // V4L2_CAP_IO_MC

	typeCapture       = 1 // V4L2_BUF_TYPE_VIDEO_CAPTURE
	typeCapturePlanes = 9 // V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE
	memoryMapped      = 1 // V4L2_MEMORY_MMAP
	fieldNone         = 1 // V4L2_FIELD_NONE
	maxPlanes         = 8 // VIDEO_MAX_PLANES
	targetCrop        = 0 // V4L2_SEL_TGT_CROP
	eventFrameSync    = 4 // V4L2_EVENT_FRAME_SYNC

	bufferError     = 0x0040  // V4L2_BUF_FLAG_ERROR
	bufferClock     = 0xe000  // V4L2_BUF_FLAG_TIMESTAMP_MASK
	bufferAtStart   = 0x10000 // V4L2_BUF_FLAG_TSTAMP_SRC_SOE
	bufferMonotonic = 0x2000  // V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC

	controlInteger64 = 5          // V4L2_CTRL_TYPE_INTEGER64
	controlClass     = 6          // V4L2_CTRL_TYPE_CTRL_CLASS
	controlDisabled  = 0x0001     // V4L2_CTRL_FLAG_DISABLED
	controlReadOnly  = 0x0004     // V4L2_CTRL_FLAG_READ_ONLY
	controlPayload   = 0x0100     // V4L2_CTRL_FLAG_HAS_PAYLOAD
	controlNext      = 0x80000000 // V4L2_CTRL_FLAG_NEXT_CTRL
)

type capability struct { // v4l2_capability
	driver        [16]byte
	card, busInfo [32]byte
	_             [2]uint32
	deviceCaps    uint32
	_             [3]uint32
}

type formatDesc struct { // v4l2_fmtdesc
	index       uint32
	kind        uint32 `c:"type"`
	_           [36]byte
	pixelformat uint32
	_           [4]uint32
}

// format's union is a pixFormat or a pixFormatPlanes. Another member holds a pointer, which aligns it.
type format struct { // v4l2_format
	kind uint32 `c:"type"`
	_    [0]uintptr
	fmt  [50]uint32
}

type pixFormat struct { // v4l2_pix_format
	width, height, pixelformat, field uint32
	bytesperline                      uint32
	_                                 [7]uint32
}

type pixFormatPlanes struct { // v4l2_pix_format_mplane
	width, height, pixelformat, field uint32
	_                                 uint32
	planeFmt                          [maxPlanes]planeFormat
	numPlanes                         uint8
	_                                 [11]byte
}

type planeFormat struct { // v4l2_plane_pix_format
	_            uint32
	bytesperline uint32
	_            [6]uint16
}

type requestBuffers struct { // v4l2_requestbuffers
	count  uint32
	kind   uint32 `c:"type"`
	memory uint32
	_      [2]uint32
}

type buffer struct { // v4l2_buffer
	index            uint32
	kind             uint32 `c:"type"`
	bytesused, flags uint32
	_                uint32
	seconds          long `c:"timestamp.tv_sec"`
	microseconds     long `c:"timestamp.tv_usec"`
	_                [16]byte
	sequence, memory uint32
	m                uintptr // the offset to map, or the address of the planes
	length           uint32
	_                [2]uint32
}

type plane struct { // v4l2_plane
	bytesused, length uint32
	m                 uintptr // the offset to map
	dataOffset        uint32
	_                 [11]uint32
}

type streamParameters struct { // v4l2_streamparm
	kind        uint32 `c:"type"`
	_           [2]uint32
	numerator   uint32 `c:"parm.capture.timeperframe.numerator"`
	denominator uint32 `c:"parm.capture.timeperframe.denominator"`
	_           [46]uint32
}

type rectangle struct { // v4l2_rect
	left, top     int32
	width, height uint32
}

type selection struct { // v4l2_selection
	kind   uint32 `c:"type"`
	target uint32
	_      uint32
	r      rectangle
	_      [9]uint32
}

type queryControl struct { // v4l2_query_ext_ctrl
	id                                   uint32
	kind                                 uint32 `c:"type"`
	name                                 [32]byte
	minimum, maximum, step, defaultValue int64
	flags                                uint32
	_                                    [39]uint32
}

// extControl is packed in C, which leaves its 64-bit value unaligned.
type extControl struct { // v4l2_ext_control
	id      uint32
	_       [2]uint32
	value64 [8]byte
}

type extControls struct { // v4l2_ext_controls
	_        uint32
	count    uint32
	_        [3]uint32
	controls *extControl
}

type subscription struct { // v4l2_event_subscription
	kind uint32 `c:"type"`
	_    [7]uint32
}

type event struct { // v4l2_event
	kind        uint32 `c:"type"`
	_           uint32
	frame       uint32 `c:"u.frame_sync.frame_sequence"`
	_           [17]uint32
	seconds     long `c:"timestamp.tv_sec"`
	nanoseconds long `c:"timestamp.tv_nsec"`
	_           [10]uint32
}
