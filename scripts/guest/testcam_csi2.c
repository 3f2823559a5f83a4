// SPDX-License-Identifier: GPL-2.0
// The stages between rp1-cfe's sensor and its nodes. The front end and the metadata node are only names.
#include <media/v4l2-device.h>

#include "testcam.h"

#define CHANNELS 4 // pad n passes its format on to pad n + CHANNELS

static struct v4l2_mbus_framefmt formats[CHANNELS];

static int get_format(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *f)
{
	f->format = formats[f->pad % CHANNELS];
	return 0;
}

static int set_format(struct v4l2_subdev *subdev, struct v4l2_subdev_state *state, struct v4l2_subdev_format *f)
{
	if (f->pad < CHANNELS)
		formats[f->pad] = f->format;
	return get_format(subdev, state, f);
}

static const struct v4l2_subdev_pad_ops pad_ops = { .get_fmt = get_format, .set_fmt = set_format };
static const struct v4l2_subdev_ops csi2_ops = { .pad = &pad_ops };
static const struct media_entity_operations entity_ops = { .link_validate = v4l2_subdev_link_validate };

int csi2_register(struct v4l2_device *parent, struct media_entity *sensor, struct media_entity *node, struct media_link **idle)
{
	static struct v4l2_subdev subdev;
	static struct media_entity front_end = { .name = "pisp-fe", .function = MEDIA_ENT_F_PROC_VIDEO_SCALER };
	static struct media_entity embedded = { .name = "rp1-cfe-embedded", .function = MEDIA_ENT_F_IO_V4L };
	static struct media_pad pads[2 * CHANNELS], front_end_pad = { .flags = MEDIA_PAD_FL_SINK }, embedded_pad = { .flags = MEDIA_PAD_FL_SINK };
	struct media_entity *csi2 = &subdev.entity;
	int err;

	v4l2_subdev_init(&subdev, &csi2_ops);
	strscpy(subdev.name, "csi2", sizeof(subdev.name));
	subdev.flags = V4L2_SUBDEV_FL_HAS_DEVNODE;
	csi2->function = MEDIA_ENT_F_VID_IF_BRIDGE;
	csi2->ops = &entity_ops;
	for (int i = 0; i < ARRAY_SIZE(pads); i++)
		pads[i].flags = i < CHANNELS ? MEDIA_PAD_FL_SINK : MEDIA_PAD_FL_SOURCE;

	err = media_entity_pads_init(csi2, ARRAY_SIZE(pads), pads) ?: v4l2_device_register_subdev(parent, &subdev) ?:
		media_entity_pads_init(&front_end, 1, &front_end_pad) ?: media_device_register_entity(parent->mdev, &front_end) ?:
		media_entity_pads_init(&embedded, 1, &embedded_pad) ?: media_device_register_entity(parent->mdev, &embedded) ?:
		media_create_pad_link(sensor, IMAGE_PAD, csi2, 0, FIXED_LINK) ?:
		media_create_pad_link(sensor, METADATA_PAD, csi2, 1, FIXED_LINK) ?:
		media_create_pad_link(csi2, CHANNELS + 1, &embedded, 0, MEDIA_LNK_FL_ENABLED) ?:
		media_create_pad_link(csi2, CHANNELS, &front_end, 0, MEDIA_LNK_FL_ENABLED) ?:
		media_create_pad_link(csi2, CHANNELS, node, 0, 0);
	*idle = media_entity_find_link(&pads[CHANNELS + 1], &embedded_pad);
	return err;
}
