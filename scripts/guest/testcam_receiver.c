// SPDX-License-Identifier: GPL-2.0
// Two CSI-2 receivers: unicam with an IMX219, and rp1-cfe with an IMX708, linked as libcamera leaves it.
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-vmalloc.h>

#include "testcam.h"

static bool silent;
module_param(silent, bool, 0644);
MODULE_PARM_DESC(silent, "no frames arrive, as with a loose cable");

static bool unsynced;
module_param(unsynced, bool, 0644);
MODULE_PARM_DESC(unsynced, "no frame sync, and timestamps at the end of readout, as on simpler receivers");

struct receiver {
	struct media_device media;
	struct v4l2_device device;
	struct sensor sensor;
	struct video_device node;
	struct media_pad pad;
	struct v4l2_pix_format format;
	struct vb2_queue queue;
	struct mutex lock;
	struct list_head empty;
	spinlock_t empty_lock;
	struct task_struct *thread;
	struct media_link *idle_link; // to a second node, which never streams
};

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head list;
};

static struct buffer *take_buffer(struct receiver *r)
{
	struct buffer *b;

	spin_lock(&r->empty_lock);
	b = list_first_entry_or_null(&r->empty, struct buffer, list);
	if (b)
		list_del(&b->list);
	spin_unlock(&r->empty_lock);
	return b;
}

// Pixel x has the count level + x % 4, in MIPI RAW10.
static void fill(const struct v4l2_pix_format *f, u8 *pixels, int level)
{
	memset(pixels, 0xee, f->bytesperline);
	for (u8 *group = pixels; group < pixels + f->width / 4 * 5; group += 5) {
		group[4] = 0;
		for (int i = 0; i < 4; i++) {
			group[i] = (level + i) >> 2;
			group[4] |= (level + i) % 4 << 2 * i;
		}
	}
	for (int y = 1; y < f->height; y++)
		memcpy(pixels + y * f->bytesperline, pixels, f->bytesperline);
}

static bool sleep_until(ktime_t when)
{
	set_current_state(TASK_INTERRUPTIBLE);
	if (!kthread_should_stop())
		schedule_hrtimeout(&when, HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
	return !kthread_should_stop();
}

static int stream(void *data)
{
	struct receiver *r = data;
	struct sensor *s = &r->sensor;
	struct v4l2_event event = { .type = V4L2_EVENT_FRAME_SYNC };
	ktime_t start = ktime_get();

	sched_set_fifo(current);
	sensor_start(s);
	while (sleep_until(start += sensor_lines_to_ns(s, sensor_next(s, FRAME_LENGTH)))) {
		int level = sensor_begin_readout(s);
		struct buffer *b;

		// rp1-cfe starts its sensor only when every linked node streams.
		if (silent || (r->idle_link && r->idle_link->flags & MEDIA_LNK_FL_ENABLED))
			continue;
		v4l2_event_queue(&r->node, &event);
		b = take_buffer(r);
		if (b) {
			sleep_until(start + sensor_lines_to_ns(s, s->mode->height) / 2);
			fill(&r->format, vb2_plane_vaddr(&b->vb.vb2_buf, 0), level);
			sleep_until(start + sensor_lines_to_ns(s, s->mode->height));
			vb2_set_plane_payload(&b->vb.vb2_buf, 0, r->format.sizeimage);
			b->vb.vb2_buf.timestamp = unsynced ? ktime_get() : start;
			b->vb.sequence = event.u.frame_sync.frame_sequence;
			vb2_buffer_done(&b->vb.vb2_buf, VB2_BUF_STATE_DONE);
		}
		event.u.frame_sync.frame_sequence++;
	}
	return 0;
}

static int size_buffers(struct vb2_queue *q, unsigned int *count, unsigned int *planes, unsigned int sizes[], struct device *devices[])
{
	*planes = 1;
	sizes[0] = container_of(q, struct receiver, queue)->format.sizeimage;
	return 0;
}

static void queue_buffer(struct vb2_buffer *vb)
{
	struct receiver *r = container_of(vb->vb2_queue, struct receiver, queue);

	spin_lock(&r->empty_lock);
	list_add_tail(&container_of(vb, struct buffer, vb.vb2_buf)->list, &r->empty);
	spin_unlock(&r->empty_lock);
}

static void return_buffers(struct receiver *r, enum vb2_buffer_state state)
{
	struct buffer *b;

	while ((b = take_buffer(r)))
		vb2_buffer_done(&b->vb.vb2_buf, state);
}

static int start_streaming(struct vb2_queue *q, unsigned int count)
{
	struct receiver *r = container_of(q, struct receiver, queue);
	int err = media_pad_remote_pad_first(&r->pad) ? video_device_pipeline_alloc_start(&r->node) : -EINVAL;

	if (err)
		return_buffers(r, VB2_BUF_STATE_QUEUED);
	else
		r->thread = kthread_run(stream, r, "testcam");
	return err;
}

static void stop_streaming(struct vb2_queue *q)
{
	struct receiver *r = container_of(q, struct receiver, queue);

	kthread_stop(r->thread);
	video_device_pipeline_stop(&r->node);
	return_buffers(r, VB2_BUF_STATE_ERROR);
}

// Every format is listed, but only the packed one that matches the link will stream.
static const struct { u32 pixels, code; } formats[] = {
	{ V4L2_PIX_FMT_SBGGR16 },
	{ V4L2_PIX_FMT_SRGGB10P, MEDIA_BUS_FMT_SRGGB10_1X10 }, { V4L2_PIX_FMT_SGRBG10P, MEDIA_BUS_FMT_SGRBG10_1X10 },
	{ V4L2_PIX_FMT_SGBRG10P, MEDIA_BUS_FMT_SGBRG10_1X10 }, { V4L2_PIX_FMT_SBGGR10P, MEDIA_BUS_FMT_SBGGR10_1X10 },
};

static int validate_link(struct media_link *link)
{
	const struct v4l2_pix_format *f = &container_of(link->sink, struct receiver, pad)->format;
	struct v4l2_subdev_format sent = { V4L2_SUBDEV_FORMAT_ACTIVE, link->source->index };

	v4l2_subdev_call(media_entity_to_v4l2_subdev(link->source->entity), pad, get_fmt, NULL, &sent);
	for (int i = 0; i < ARRAY_SIZE(formats); i++)
		if (formats[i].pixels == f->pixelformat && formats[i].code == sent.format.code)
			return sent.format.width == f->width && sent.format.height == f->height ? 0 : -EPIPE;
	return -EPIPE;
}

static int query_capabilities(struct file *file, void *handle, struct v4l2_capability *c)
{
	struct receiver *r = video_drvdata(file);

	strscpy(c->driver, r->media.driver_name, sizeof(c->driver));
	strscpy(c->card, r->media.driver_name, sizeof(c->card));
	return 0;
}

static int enum_format(struct file *file, void *handle, struct v4l2_fmtdesc *f)
{
	if (f->index >= ARRAY_SIZE(formats))
		return -EINVAL;
	f->pixelformat = formats[f->index].pixels;
	return 0;
}

static int get_format(struct file *file, void *handle, struct v4l2_format *format)
{
	format->fmt.pix = ((struct receiver *)video_drvdata(file))->format;
	return 0;
}

static int set_format(struct file *file, void *handle, struct v4l2_format *format)
{
	struct receiver *r = video_drvdata(file);
	struct v4l2_pix_format *f = &format->fmt.pix;

	if (vb2_is_busy(&r->queue))
		return -EBUSY;
	f->bytesperline = ALIGN(f->width / 4 * 5, 32);
	f->sizeimage = f->bytesperline * f->height;
	r->format = *f;
	return 0;
}

static int subscribe(struct v4l2_fh *handle, const struct v4l2_event_subscription *s)
{
	return s->type == V4L2_EVENT_FRAME_SYNC && !unsynced ? v4l2_event_subscribe(handle, s, 2, NULL) : -EINVAL;
}

static const struct vb2_ops queue_ops = {
	.queue_setup = size_buffers, .buf_queue = queue_buffer, .start_streaming = start_streaming, .stop_streaming = stop_streaming,
	.wait_prepare = vb2_ops_wait_prepare, .wait_finish = vb2_ops_wait_finish,
};
static const struct v4l2_ioctl_ops ioctl_ops = {
	.vidioc_querycap = query_capabilities, .vidioc_enum_fmt_vid_cap = enum_format, .vidioc_s_fmt_vid_cap = set_format,
	.vidioc_g_fmt_vid_cap = get_format,
	.vidioc_reqbufs = vb2_ioctl_reqbufs, .vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf, .vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_streamon = vb2_ioctl_streamon, .vidioc_streamoff = vb2_ioctl_streamoff,
	.vidioc_subscribe_event = subscribe, .vidioc_unsubscribe_event = v4l2_event_unsubscribe,
};
static const struct v4l2_file_operations file_ops = {
	.owner = THIS_MODULE, .open = v4l2_fh_open, .release = vb2_fop_release,
	.unlocked_ioctl = video_ioctl2, .mmap = vb2_fop_mmap, .poll = vb2_fop_poll,
};
static const struct media_entity_operations node_ops = { .link_validate = validate_link };

static int receiver_init(struct receiver *r, const char *driver, const char *node, int number, const struct sensor_model *model)
{
	struct device *parent = &platform_device_register_simple("testcam", number, NULL, 0)->dev;

	r->media.dev = parent;
	strscpy(r->media.driver_name, driver, sizeof(r->media.driver_name));
	strscpy(r->device.name, driver, sizeof(r->device.name));
	media_device_init(&r->media);
	r->device.mdev = &r->media;
	mutex_init(&r->lock);
	spin_lock_init(&r->empty_lock);
	INIT_LIST_HEAD(&r->empty);
	r->queue = (struct vb2_queue){
		.type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .io_modes = VB2_MMAP, .ops = &queue_ops, .mem_ops = &vb2_vmalloc_memops,
		.buf_struct_size = sizeof(struct buffer), .timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC, .lock = &r->lock,
	};
	r->node = (struct video_device){
		.fops = &file_ops, .ioctl_ops = &ioctl_ops, .release = video_device_release_empty, .v4l2_dev = &r->device,
		.queue = &r->queue, .lock = &r->lock, .entity.ops = &node_ops,
		.device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_IO_MC,
	};
	strscpy(r->node.name, node, sizeof(r->node.name));
	video_set_drvdata(&r->node, r);
	r->pad.flags = MEDIA_PAD_FL_SINK;
	return v4l2_device_register(parent, &r->device) ?: sensor_register(&r->sensor, model, &r->device) ?:
		vb2_queue_init(&r->queue) ?: media_entity_pads_init(&r->node.entity, 1, &r->pad) ?:
		video_register_device(&r->node, VFL_TYPE_VIDEO, number);
}

static int receiver_publish(struct receiver *r)
{
	return v4l2_device_register_subdev_nodes(&r->device) ?: media_device_register(&r->media);
}

static int __init testcam_init(void)
{
	static struct receiver unicam, cfe;
	static struct platform_driver driver = { .driver.name = "testcam" };

	return platform_driver_register(&driver) ?:
		receiver_init(&unicam, "unicam", "unicam-image", 14, &imx219) ?:
		media_create_pad_link(&unicam.sensor.subdev.entity, IMAGE_PAD, &unicam.node.entity, 0, FIXED_LINK) ?:
		receiver_publish(&unicam) ?:
		receiver_init(&cfe, "rp1-cfe", "rp1-cfe-csi2_ch0", 15, &imx708) ?: lens_register(&cfe.device) ?:
		csi2_register(&cfe.device, &cfe.sensor.subdev.entity, &cfe.node.entity, &cfe.idle_link) ?:
		receiver_publish(&cfe);
}
module_init(testcam_init);
MODULE_LICENSE("GPL");
