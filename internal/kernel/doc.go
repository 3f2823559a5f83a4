// Package kernel holds the inner loops of the decoders. Each runs on AVX2 or
// NEON where the processor has them, and as plain Go on others, such as 32-bit
// arm, and under the purego build tag.
//
// A kernel works on a row. Its first slice sets the length, and like any Go loop
// it panics if another is too short. The output may be one of the inputs if
// both are indexed alike. Results may differ in the last bits between processors.
//
// # Writing a kernel
//
// A kernel is an ordinary Go loop that starts at a call whose name ends in Vector:
//
//	func AddScaled(dst, src []float32, k float32) {
//		for i := addScaledVector(dst, src, k); i < len(dst); i++ {
//			dst[i] += k * src[i]
//		}
//	}
//
// Go generate compiles the loop's body to both instruction sets and writes that
// function, which runs as many iterations as fill whole vectors and returns their
// number. The Go loop finishes the row, and is the twin that tests compare with.
// Pass the function every variable that the loop uses. The body may hold:
//
//   - elements s[i+k] or s[2*i+k] of float32, int32, uint16 or uint8 slices, where k
//     does not change in the loop; a store to s[2*i] needs one to s[2*i+1] after it;
//   - elements s[j] of a float32 or int32 slice, with j computed in the loop (a slow gather);
//   - arithmetic and comparisons in float32 and int32, and conversions of values that fit;
//   - sqrt, abs, clamp, fmin, fmax, and for integers min and max;
//   - local variables, if and else without stores, and inner loops over a constant range;
//   - calls of helpers in this package that obey these rules and return once, at their end;
//   - sum += x, where sum is a float32 that is passed as &sum;
//   - anything that does not change in the loop, such as p.Gain or weights[k].
//
// No iteration may read what an earlier one wrote.
package kernel

//go:generate go run -C gen .
