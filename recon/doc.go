// Package recon decodes coded frames, and meters them for the next shot.
//
// Everything here works from a [Frame]: raw pixels, mono or Bayer, and the Schedule
// that exposed them. Motion and noise are estimated from the pixels. Decoders return
// linear light, in which 1 is full scale in the shortest exposure.
//
//   - [Plain] divides each row by its exposure.
//   - [HDR] recovers range from rows of different exposures, and [Bracket] from ordinary frames.
//   - [Deskew] shows a whole frame at one instant, and [Frames] the film that its sub-images hold.
//   - [Video] recovers a clip from one snapshot of a shuffled shutter.
//   - [MeterRows] and [MeterMotion] choose the next shot's exposures and readout order.
//
// [Options] picks between rowcam's method and the published one. For video, [LiveHDR]
// and [Deskewer] keep their memory from frame to frame.
package recon
