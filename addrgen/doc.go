// Package addrgen is the address generator of a coded rolling shutter: it
// decides when each row of a sensor is reset (RST) and read (SEL).
//
// [Compile] turns a [Shot] into a [Schedule], the value that the emulator, the
// verifier and the decoders share. [Encode] turns a Schedule into the table
// that a sequencer plays. Nothing here touches a device.
//
// The coding schemes come from Gu, Hitomi, Mitsunaga and Nayar, "Coded Rolling
// Shutter Photography" (2010), whose t_s is our Reset and t_r our Done. We depart
// from it in three ways. Its Eq. 2 and 4 are permutations only if K divides the
// number of rows, and ours always are. It ignores that resets collide when
// exposures differ, and we move them apart. It ignores colour mosaics, which we
// code in pairs of rows.
package addrgen
