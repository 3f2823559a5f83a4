// Package camera turns shots into frames whose settings are known for certain.
//
// It follows the Frankencamera (Adams et al. 2010, sections 3 and 4), and has its
// four nouns. A [Shot] asks for one picture. A [Sensor] is a stateless pipeline:
// shots go in, and exactly one [Frame] comes out for each, in order. A frame that
// was lost, or whose settings are in doubt, comes out all the same with its Err
// set. A [Device], such as a [Lens], a [Flash] or a [Gyro], acts in step with
// exposures and tags the frames.
//
// Package boards opens real and emulated cameras.
package camera
