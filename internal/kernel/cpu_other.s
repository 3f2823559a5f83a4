//go:build purego || !(amd64 || arm64)

// With an assembly file in the package, even an empty one, the compiler accepts
// the declarations of the routines that this build never calls.
