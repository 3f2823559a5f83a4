// Package v4l2 captures raw frames through Video4Linux2, without cgo: memory-mapped streaming,
// single- and multi-planar; controls; sub-devices; frame-sync events; and the media graph.
//
// A plain device needs only [Open], [Device.SetFormat] and [Device.Stream]. A receiver such as the
// Raspberry Pi's unicam or rp1-cfe must first be wired to its sensor: see [Media].
//
// The reference is the kernel's Documentation/userspace-api/media; it needs Linux 4.19 or later
// on arm64, arm or amd64. On other systems the package builds, and opening a device fails.
//
// Drivers depart from the reference in ways that the package leaves visible:
//   - A driver may grant another format than the one asked, without an error. Use what is returned.
//   - Sequence numbers may skip, and vivid's may repeat.
//   - unicam and rp1-cfe stamp a frame at the start of its readout, although their buffers' flags
//     claim the end. Every driver with frame sync is taken to do so.
package v4l2
