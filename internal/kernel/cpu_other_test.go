//go:build purego || !(amd64 || arm64)

package kernel

func withoutVectors(run func()) { run() }
