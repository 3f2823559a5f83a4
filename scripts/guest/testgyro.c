// SPDX-License-Identifier: GPL-2.0
// An IIO gyroscope, "testgyro", that turns at 0.1, -0.2 and 0.3 rad/s about x, y and z.
#include <linux/iio/buffer.h>
#include <linux/iio/iio.h>
#include <linux/iio/kfifo_buf.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#define AXIS(axis, index) { \
	.type = IIO_ANGL_VEL, .modified = 1, .channel2 = IIO_MOD_##axis, .info_mask_shared_by_type = BIT(IIO_CHAN_INFO_SCALE), \
	.scan_index = index, .scan_type = { .sign = 's', .realbits = 14, .storagebits = 16, .shift = 2, .endianness = IIO_BE } }

static const struct iio_chan_spec channels[] = { AXIS(X, 0), AXIS(Y, 1), AXIS(Z, 2), IIO_CHAN_SOFT_TIMESTAMP(3) };
static struct iio_dev *gyro;
static struct timer_list timer;

static void sample(struct timer_list *t)
{
	__be16 scan[8] __aligned(8) = { cpu_to_be16(100 * 4), cpu_to_be16(-200 * 4), cpu_to_be16(300 * 4) };

	iio_push_to_buffers_with_timestamp(gyro, scan, iio_get_time_ns(gyro));
	mod_timer(t, jiffies + 1);
}

static int start(struct iio_dev *device)
{
	add_timer(&timer);
	return 0;
}

static int stop(struct iio_dev *device)
{
	del_timer_sync(&timer);
	return 0;
}

static int read_scale(struct iio_dev *device, const struct iio_chan_spec *channel, int *whole, int *millionths, long what)
{
	*whole = 0;
	*millionths = 1000;
	return IIO_VAL_INT_PLUS_MICRO;
}

static const struct iio_buffer_setup_ops buffer_ops = { .postenable = start, .predisable = stop };
static const struct iio_info info = { .read_raw = read_scale };

static int __init testgyro_init(void)
{
	struct device *parent = &platform_device_register_simple("testgyro", -1, NULL, 0)->dev;

	gyro = devm_iio_device_alloc(parent, 0);
	if (!gyro)
		return -ENOMEM;
	gyro->name = "testgyro";
	gyro->info = &info;
	gyro->channels = channels;
	gyro->num_channels = ARRAY_SIZE(channels);
	timer_setup(&timer, sample, 0);
	return devm_iio_kfifo_buffer_setup(parent, gyro, &buffer_ops) ?: iio_device_register(gyro);
}
module_init(testgyro_init);
MODULE_LICENSE("GPL");
