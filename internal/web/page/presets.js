// The simulator's examples. A field that one leaves out is empty.

export const presets = [
  {
    name: "One-shot HDR",
    hint: "Short rows keep the window and long rows the shadows (Gu et al. 2010, 5.2).",
    scheme: { readout: "staggered:3", exposure: "1ms,2ms,8ms", decode: "hdr", pan: "0.4", ordinary: "8ms" },
  },
  {
    name: "No skew",
    hint: "Two fields show the motion, and so how to undo it (Gu et al. 2010, 4.1).",
    scheme: { readout: "interlaced:2", exposure: "500us", decode: "deskew", pan: "3", "line-time": "40us" },
  },
  {
    name: "Adaptive exposure",
    hint: "All rows share one mid-exposure time, and moving rows are exposed least (Xu et al.).",
    scheme: { exposure: "1ms", meter: "motion", decode: "plain", speed: "6", "line-time": "10us", "full-well-at": "11ms", ordinary: "8ms" },
  },
  {
    name: "Row metering",
    hint: "A preview tells each row how long to expose (Gu et al. 2010, 5.1).",
    scheme: { readout: "rolling", exposure: "1ms", meter: "rows", decode: "plain", speed: "0", "full-well-at": "4ms" },
  },
  {
    name: "Slow motion",
    hint: "Each field of an interlaced frame is a picture of its own (Gu et al. 2010, 4).",
    scheme: { readout: "interlaced:4", exposure: "500us", decode: "frames", speed: "4", "full-well-at": "200us", size: "480x360", mosaic: "mono" },
  },
  {
    name: "Snapshot video",
    hint: "Shuffled wiring spreads each scan line over the whole sensor (Vera et al. 2022).",
    scheme: {
      readout: "rolling", exposure: "300us", decode: "video", quality: "live", "full-well-at": "200us",
      size: "320x240", "line-time": "300us", mosaic: "mono", wiring: "lattice",
    },
  },
];
