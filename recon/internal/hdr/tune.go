package hdr

var Debug = func(...any) {}

var T = map[string]float64{"wx":1.6,"wy":0.8,"apart": 3, "lum": 0.05, "flat": 1, "pool": 2, "dtexy": 0.1, "dcorr": 0.45, "dwide": 0.25, "slant": 1, "choose": 1, "same": 0.15, "far": 2, "crounds": 2, "csteps": 5, "tint": 4, "grey": 0.1, "tdim": 0.3, "a": 0.3, "alias": 3, "b": 0.1, "cenergy": 0.3, "chroma": 2, "dirs": 4, "dnoise": 0.05, "doubt": 10, "drel": 0.03, "dtex": 0.05, "first": 3, "fit": 200, "floor": 3, "floor0": 0.001, "guess": 5, "k": 2, "lagp": 1, "least": 0.015, "len": 2, "misfit": 0.03, "misfit0": 0.015, "oracle": 0, "pre": 0.5, "rounds": 3, "soft": 0.05, "steps": 12, "tether": 1200, "vs": 0, "vx": 0.7, "vy": -0.5, "wide": 0}
