// Package raster holds raw frames and linear images, and reads and writes their files.
//
// ReadImage, ReadRaw, WriteImage and WriteRaw handle one frame. Reader and
// Writer handle clips, numbered files and pipes; to them a still is a clip of
// one frame. A file's content tells its format when it is read, and its
// extension when it is written. A written file appears whole or not at all.
//
// Errors name the file. For a sound file of a variant that this package does
// not read, they match errors.ErrUnsupported; for a file that is cut off,
// io.ErrUnexpectedEOF. See docs/formats.md for the variants and the limits.
package raster
