package main

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"

	"github.com/rowcam/rowcam/internal/atomicfile"
)

// watchSignals returns the provider of a command's context. A command that asks
// for one winds itself down at the first signal. Any other command, and any
// second signal, ends the process at once, leaving no unfinished file.
func watchSignals() func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	var asked atomic.Bool
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		cancel()
		if asked.Load() {
			<-signals
		}
		atomicfile.AbortAll()
		os.Exit(130)
	}()
	return func() context.Context {
		asked.Store(true)
		return ctx
	}
}
