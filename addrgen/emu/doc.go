// Package emu models a coded rolling shutter camera, exactly to the clock cycle.
//
// A [Sequencer] executes a table's bytes and drives [Pins]. An [Array] sees only
// those pins, checks them, and works out when each row gathered light. [Pixels]
// turns a [Scene]'s light during those windows into counts. [Simulate] joins the three.
package emu
