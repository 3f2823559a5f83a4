package v4l2

import "unsafe"

const ioMedia = '|' << 8

const (
	ioEnumBusCode     = ioReadWrite | ioVideo | 2 | unsafe.Sizeof(busCodeEnum{})<<16   // VIDIOC_SUBDEV_ENUM_MBUS_CODE
	ioGetPadFormat    = ioReadWrite | ioVideo | 4 | unsafe.Sizeof(padFormat{})<<16     // VIDIOC_SUBDEV_G_FMT
	ioSetPadFormat    = ioReadWrite | ioVideo | 5 | unsafe.Sizeof(padFormat{})<<16     // VIDIOC_SUBDEV_S_FMT
	ioGetPadSelection = ioReadWrite | ioVideo | 61 | unsafe.Sizeof(padSelection{})<<16 // VIDIOC_SUBDEV_G_SELECTION
	ioEnumPadSize     = ioReadWrite | ioVideo | 74 | unsafe.Sizeof(padSizeEnum{})<<16  // VIDIOC_SUBDEV_ENUM_FRAME_SIZE

	ioMediaInfo = ioReadWrite | ioMedia | unsafe.Sizeof(mediaInfo{})<<16    // MEDIA_IOC_DEVICE_INFO
	ioSetupLink = ioReadWrite | ioMedia | 3 | unsafe.Sizeof(linkDesc{})<<16 // MEDIA_IOC_SETUP_LINK
	ioTopology  = ioReadWrite | ioMedia | 4 | unsafe.Sizeof(topology{})<<16 // MEDIA_IOC_G_TOPOLOGY
)

const (
	formatActive = 1 // V4L2_SUBDEV_FORMAT_ACTIVE

	linkEnabled   = 1         // MEDIA_LNK_FL_ENABLED
	linkImmutable = 2         // MEDIA_LNK_FL_IMMUTABLE
	linkType      = 0xf << 28 // MEDIA_LNK_FL_LINK_TYPE
	linkData      = 0 << 28   // MEDIA_LNK_FL_DATA_LINK
	linkInterface = 1 << 28   // MEDIA_LNK_FL_INTERFACE_LINK
)

type busFormat struct { // v4l2_mbus_framefmt
	width, height, code, field uint32
	_                          [8]uint32
}

type padFormat struct { // v4l2_subdev_format
	which, pad uint32
	format     busFormat
	_          [8]uint32
}

type busCodeEnum struct { // v4l2_subdev_mbus_code_enum
	pad, index, code, which uint32
	_                       [8]uint32
}

type padSizeEnum struct { // v4l2_subdev_frame_size_enum
	index, pad, code uint32
	_                uint32
	maxWidth         uint32
	_                uint32
	maxHeight, which uint32
	_                [8]uint32
}

type padSelection struct { // v4l2_subdev_selection
	which, pad, target uint32
	_                  uint32
	r                  rectangle
	_                  [8]uint32
}

type mediaInfo struct { // media_device_info
	driver  [16]byte
	_       [72]byte
	busInfo [32]byte
	_       [34]uint32
}

type padDesc struct { // media_pad_desc
	entity uint32
	index  uint16
	_      [14]byte
}

type linkDesc struct { // media_link_desc
	source, sink padDesc
	flags        uint32
	_            [2]uint32
}

type topology struct { // media_v2_topology
	topologyVersion uint64
	numEntities     uint32
	_               uint32
	ptrEntities     uint64
	numInterfaces   uint32
	_               uint32
	ptrInterfaces   uint64
	numPads         uint32
	_               uint32
	ptrPads         uint64
	numLinks        uint32
	_               uint32
	ptrLinks        uint64
}

type mediaEntity struct { // media_v2_entity
	id       uint32
	name     [64]byte
	function uint32
	_        [6]uint32
}

type mediaInterface struct { // media_v2_interface
	id    uint32
	_     [11]uint32
	major uint32 `c:"devnode.major"`
	minor uint32 `c:"devnode.minor"`
	_     [14]uint32
}

type mediaPad struct { // media_v2_pad
	id       uint32
	entityID uint32 `c:"entity_id"`
	_        uint32
	index    uint32
	_        [4]uint32
}

type mediaLink struct { // media_v2_link
	_      uint32
	source uint32 `c:"source_id"`
	sink   uint32 `c:"sink_id"`
	flags  uint32
	_      [6]uint32
}
