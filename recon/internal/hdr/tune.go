package hdr

var Debug = func(...any) {}

var T = map[string]float64{"a": 0.3, "b": 0.1, "cenergy": 1, "chroma": 3, "dirs": 4, "dnoise": 0.4, "doubt": 30, "drel": 0.05, "dtex": 0.25, "first": 1, "floor": 3, "floor0": 0.001, "guess": 5, "k": 2, "least": 0.03, "len": 2, "misfit": 0.03, "misfit0": 0.005, "pre": 0.5, "rounds": 5, "soft": 0.2, "steps": 8, "tether": 500, "wide": 0}
