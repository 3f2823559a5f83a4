// SPDX-License-Identifier: GPL-2.0
// A raw sensor whose registers take effect some frames late, and a focus motor.
#include <media/v4l2-device.h>

#include "testcam.h"

#define BLACK 64
#define NS_PER_COUNT 20000 // of exposure, at a gain of 1

// The line times are not the profiles', so that a test can tell that they were read from here.
const struct sensor_model imx219 = {
	"imx219 10-0010", .pads = 1, .pixel_rate = 172400000, .margin = 4, .gain_base = 256, .delays = { 2, 2, 1 },
	.modes = { { 3280, 2464, 3448, 32 }, { 1640, 1232, 3448, 32 } },
};
const struct sensor_model imx708 = {
	"imx708 6-001a", .pads = 2, .pixel_rate = 391200000, .margin = 48, .gain_base = 1024, .delays = { 3, 2, 2 },
	.modes = { { 4608, 2592, 15648, 58 }, { 2304, 1296, 7824, 40 } },
};

static struct sensor *sensor_of(struct v4l2_subdev *subdev)
{
	return container_of(subdev, struct sensor, subdev);
}

u64 sensor_lines_to_ns(const struct sensor *s, u64 lines)
{
	return lines * (s->mode->width + s->hblank->cur.val) * NSEC_PER_SEC / s->model->pixel_rate;
}

static void latch(struct sensor *s)
{
	memmove(s->latched[1], s->latched[0], sizeof(s->latched) - sizeof(s->latched[0]));
	memcpy(s->latched[0], s->written, sizeof(s->written));
}

// What was written before streaming holds from the first frame.
void sensor_start(struct sensor *s)
{
	for (int i = 0; i < LONGEST_DELAY; i++)
		latch(s);
}

// Returns a register's value for the frame whose readout is next to begin.
int sensor_next(const struct sensor *s, int reg)
{
	int delay = s->model->delays[reg];

	return delay == 1 ? s->written[reg] : s->latched[delay - 2][reg];
}

// Returns the count of that frame's pixels.
int sensor_begin_readout(struct sensor *s)
{
	int base = s->model->gain_base;
	u64 light = sensor_lines_to_ns(s, sensor_next(s, EXPOSURE)) * base / (base - sensor_next(s, GAIN));

	latch(s);
	return min_t(u64, BLACK + light / NS_PER_COUNT, 1020);
}

static int write_control(struct v4l2_ctrl *control)
{
	struct sensor *s = container_of(control->handler, struct sensor, controls);

	switch (control->id) {
	case V4L2_CID_VBLANK:
		s->written[FRAME_LENGTH] = s->mode->height + control->val;
		return __v4l2_ctrl_modify_range(s->exposure, 4, s->written[FRAME_LENGTH] - s->model->margin, 1, 4);
	case V4L2_CID_EXPOSURE:
		s->written[EXPOSURE] = control->val;
		break;
	case V4L2_CID_ANALOGUE_GAIN:
		s->written[GAIN] = control->val;
	}
	return 0;
}

static u32 bus_code(const struct sensor *s)
{
	static const u32 codes[2][2] = {
		{ MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SGRBG10_1X10 },
		{ MEDIA_BUS_FMT_SGBRG10_1X10, MEDIA_BUS_FMT_SBGGR10_1X10 },
	};

	return codes[s->vflip->cur.val][s->hflip->cur.val];
}

static int enum_code(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_mbus_code_enum *e)
{
	e->code = bus_code(sensor_of(subdev));
	return e->index > 0 ? -EINVAL : 0;
}

static int enum_size(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_frame_size_enum *e)
{
	const struct sensor_model *model = sensor_of(subdev)->model;

	if (e->index >= ARRAY_SIZE(model->modes))
		return -EINVAL;
	e->min_width = e->max_width = model->modes[e->index].width;
	e->min_height = e->max_height = model->modes[e->index].height;
	return 0;
}

static int get_format(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *f)
{
	struct sensor *s = sensor_of(subdev);

	if (f->pad == METADATA_PAD)
		f->format = (struct v4l2_mbus_framefmt){ 28800, 1, MEDIA_BUS_FMT_METADATA_FIXED, V4L2_FIELD_NONE };
	else
		f->format = (struct v4l2_mbus_framefmt){ s->mode->width, s->mode->height, bus_code(s), V4L2_FIELD_NONE, V4L2_COLORSPACE_RAW };
	return 0;
}

static void set_mode(struct sensor *s, const struct sensor_mode *mode)
{
	int least = mode->line_length - mode->width;

	s->mode = mode;
	v4l2_ctrl_modify_range(s->vblank, mode->least_blanking, 0xffff - mode->height, 1, mode->least_blanking);
	v4l2_ctrl_modify_range(s->hblank, least, 0x7ff0, 1, least);
	// As another program might leave it.
	v4l2_ctrl_s_ctrl(s->hblank, 2 * least);
}

static int set_format(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *f)
{
	struct sensor *s = sensor_of(subdev);

	if (f->pad == IMAGE_PAD)
		set_mode(s, v4l2_find_nearest_size(s->model->modes, 2, width, height, f->format.width, f->format.height));
	return get_format(subdev, state, f);
}

static int get_crop(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_selection *selection)
{
	const struct sensor_mode *whole = &sensor_of(subdev)->model->modes[0];

	selection->r = (struct v4l2_rect){ 8, 8, whole->width, whole->height };
	return 0;
}

static const struct v4l2_ctrl_ops control_ops = { .s_ctrl = write_control };
static const struct v4l2_subdev_pad_ops pad_ops = {
	.enum_mbus_code = enum_code, .enum_frame_size = enum_size, .get_fmt = get_format, .set_fmt = set_format, .get_selection = get_crop,
};
static const struct v4l2_subdev_ops sensor_ops = { .pad = &pad_ops }, no_ops;

static int add_subdev(struct v4l2_subdev *subdev, const char *name, u32 function, struct v4l2_device *parent)
{
	strscpy(subdev->name, name, sizeof(subdev->name));
	subdev->flags = V4L2_SUBDEV_FL_HAS_DEVNODE;
	subdev->entity.function = function;
	return subdev->ctrl_handler->error ?: v4l2_device_register_subdev(parent, subdev);
}

int sensor_register(struct sensor *s, const struct sensor_model *model, struct v4l2_device *parent)
{
	struct v4l2_ctrl_handler *h = &s->controls;

	s->model = model;
	v4l2_ctrl_handler_init(h, 8);
	v4l2_ctrl_new_std(h, NULL, V4L2_CID_PIXEL_RATE, model->pixel_rate, model->pixel_rate, 1, model->pixel_rate);
	v4l2_ctrl_new_std(h, NULL, V4L2_CID_CAMERA_SENSOR_ROTATION, 180, 180, 1, 180);
	v4l2_ctrl_new_std(h, &control_ops, V4L2_CID_ANALOGUE_GAIN, 0, model->gain_base * 15 / 16, 1, 0);
	s->exposure = v4l2_ctrl_new_std(h, &control_ops, V4L2_CID_EXPOSURE, 4, 0xffff, 1, 4);
	s->vblank = v4l2_ctrl_new_std(h, &control_ops, V4L2_CID_VBLANK, 0, 0xffff, 1, 0);
	s->hblank = v4l2_ctrl_new_std(h, NULL, V4L2_CID_HBLANK, 0, 0xffff, 1, 0);
	s->hflip = v4l2_ctrl_new_std(h, NULL, V4L2_CID_HFLIP, 0, 1, 1, 0);
	s->vflip = v4l2_ctrl_new_std(h, NULL, V4L2_CID_VFLIP, 0, 1, 1, 0);
	if (h->error)
		return h->error;
	set_mode(s, &model->modes[0]);

	v4l2_subdev_init(&s->subdev, &sensor_ops);
	s->subdev.ctrl_handler = h;
	s->pads[IMAGE_PAD].flags = s->pads[METADATA_PAD].flags = MEDIA_PAD_FL_SOURCE;
	return media_entity_pads_init(&s->subdev.entity, model->pads, s->pads) ?:
		add_subdev(&s->subdev, model->name, MEDIA_ENT_F_CAM_SENSOR, parent);
}

int lens_register(struct v4l2_device *parent)
{
	static struct v4l2_subdev lens;
	static struct v4l2_ctrl_handler controls;

	v4l2_ctrl_handler_init(&controls, 1);
	v4l2_ctrl_new_std(&controls, NULL, V4L2_CID_FOCUS_ABSOLUTE, 0, 1023, 1, 480);
	v4l2_subdev_init(&lens, &no_ops);
	lens.ctrl_handler = &controls;
	return add_subdev(&lens, "dw9807 6-000c", MEDIA_ENT_F_LENS, parent);
}
