package doctor

import (
	"fmt"
	"io/fs"
	"syscall"
)

func groupID(info fs.FileInfo) string { return fmt.Sprint(info.Sys().(*syscall.Stat_t).Gid) }
