package kernel

import "math"

// The generator knows the next four functions as single instructions.

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
func abs(v float32) float32  { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

// fmin returns limit unless v is below it. It drops a NaN in v, and on 32-bit
// arm it is far cheaper than the built-in min, which is a call there.
func fmin(v, limit float32) float32 {
	if v < limit {
		return v
	}
	return limit
}

// fmax returns limit unless v is above it.
func fmax(v, limit float32) float32 {
	if v > limit {
		return v
	}
	return limit
}

// clamp limits v to lo..hi, and turns NaN into lo.
func clamp(v, lo, hi float32) float32 { return fmin(fmax(v, lo), hi) }

// The generated code hands shared values to the assembly as bits, and gets sums back by lane.

func floatBits(v float32) uint32 { return math.Float32bits(v) }

func intBits[T int | int32 | uint16 | uint8](v T) uint32 { return uint32(v) }

func maskBits(v bool) uint32 {
	if v {
		return math.MaxUint32
	}
	return 0
}

func total(parts *[lanes]float32) (sum float32) {
	for _, part := range parts {
		sum += part
	}
	return sum
}
