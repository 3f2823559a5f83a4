/* SPDX-License-Identifier: GPL-2.0 */
// Stand-ins for Raspberry Pi cameras, whose drivers need their hardware. They have the real
// ones' names, graphs, controls, delays and traps, and look at an even light.
#include <media/v4l2-ctrls.h>
#include <media/v4l2-subdev.h>

enum { FRAME_LENGTH, EXPOSURE, GAIN, REGISTERS };
enum { IMAGE_PAD, METADATA_PAD };
#define LONGEST_DELAY 3
#define FIXED_LINK (MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE)

struct sensor_mode {
	u32 width, height, line_length, least_blanking;
};

struct sensor_model {
	const char *name;
	int pads, pixel_rate, margin, gain_base;
	int delays[REGISTERS];
	struct sensor_mode modes[2];
};

struct sensor {
	struct v4l2_subdev subdev;
	struct media_pad pads[2];
	const struct sensor_model *model;
	const struct sensor_mode *mode;
	struct v4l2_ctrl_handler controls;
	struct v4l2_ctrl *exposure, *vblank, *hblank, *hflip, *vflip;
	int written[REGISTERS];
	int latched[LONGEST_DELAY][REGISTERS]; // at the newest starts of readout, newest first
};

extern const struct sensor_model imx219, imx708;

int sensor_register(struct sensor *s, const struct sensor_model *model, struct v4l2_device *parent);
int lens_register(struct v4l2_device *parent);
int csi2_register(struct v4l2_device *parent, struct media_entity *sensor, struct media_entity *node, struct media_link **idle);
u64 sensor_lines_to_ns(const struct sensor *s, u64 lines);
void sensor_start(struct sensor *s);
int sensor_next(const struct sensor *s, int reg);
int sensor_begin_readout(struct sensor *s);
