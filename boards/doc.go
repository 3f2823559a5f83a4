// Package boards describes boards in TOML profiles, and opens their cameras.
//
// [Open] returns a board's [camera.Sensor], with whatever lens, flash and gyroscope it has.
// [Profile.Emulate] returns a model of the same board, whose sensor takes its settings as
// late as the real one does, so that a program meets the same pipeline with no hardware.
package boards
