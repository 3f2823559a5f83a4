// Package pages allocates frame buffers on huge pages, where the system offers them.
//
// Touching fresh memory for the first time costs one fault per page. With pages
// of 4 KiB, that can take as long as decoding a short clip does.
package pages

import "unsafe"

const huge = 2 << 20

// Resize returns s with n elements. If they do not fit into its memory, it is copied to more.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	grown := allocate[T](n)
	copy(grown, s)
	return grown
}

func allocate[T any](n int) []T {
	var s []T
	size := int(unsafe.Sizeof(s[0]))
	if size == 0 || n < huge/2/size {
		return make([]T, n)
	}
	// Only whole, aligned blocks can be huge pages. The slack before them is never touched.
	blocks := (n*size-1)/huge + 1
	s = make([]T, (blocks+1)*huge/size+1)
	skip := int(-uintptr(unsafe.Pointer(&s[0])) % huge)
	advise(unsafe.Slice((*byte)(unsafe.Add(unsafe.Pointer(&s[0]), skip)), blocks*huge))
	return s[skip/size:][:n:n]
}
