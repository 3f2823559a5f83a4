//go:build unix

package editor

import (
	"os/exec"
	"syscall"
)

const niceness = 5

// runPolitely runs a command at a lower priority than the camera's. Linux
// keeps a priority for each thread, and only a process group reaches them all.
func runPolitely(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return err
	}
	_ = syscall.Setpriority(syscall.PRIO_PGRP, cmd.Process.Pid, niceness) // it works at any priority
	return cmd.Wait()
}
