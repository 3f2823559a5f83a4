//go:build !linux

package doctor

import "io/fs"

func groupID(fs.FileInfo) string { return "0" }
