//go:build !purego && (amd64 || arm64)

package kernel

func withoutVectors(run func()) {
	defer func(was bool) { vectors = was }(vectors)
	vectors = false
	run()
}
