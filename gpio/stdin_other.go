//go:build !linux

package gpio

func keepStdin(f func()) { f() }
