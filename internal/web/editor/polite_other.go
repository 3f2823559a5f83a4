//go:build !unix

package editor

import "os/exec"

func runPolitely(cmd *exec.Cmd) error { return cmd.Run() }
