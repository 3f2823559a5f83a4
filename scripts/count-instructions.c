// A plugin for QEMU 7 and 8 that prints how many instructions the guest ran.
// Debian ships no header for plugins, so the few calls are declared here.
#include <inttypes.h>
#include <stdio.h>

typedef uint64_t plugin_id;
struct block;

void qemu_plugin_register_vcpu_tb_trans_cb(plugin_id, void (*)(plugin_id, struct block *));
void qemu_plugin_register_vcpu_tb_exec_inline(struct block *, int operation, void *counter, uint64_t amount);
void qemu_plugin_register_atexit_cb(plugin_id, void (*)(plugin_id, void *), void *);
size_t qemu_plugin_tb_n_insns(const struct block *);
enum { INLINE_ADD = 0 };

const int qemu_plugin_version = 1;

// Adding to it is not atomic, so the guest must work in one thread.
static uint64_t instructions;

static void instrument(plugin_id id, struct block *block) {
  qemu_plugin_register_vcpu_tb_exec_inline(block, INLINE_ADD, &instructions, qemu_plugin_tb_n_insns(block));
}

static void report(plugin_id id, void *unused) { fprintf(stderr, "instructions %" PRIu64 "\n", instructions); }

int qemu_plugin_install(plugin_id id, const void *info, int argc, char **argv) {
  qemu_plugin_register_vcpu_tb_trans_cb(id, instrument);
  qemu_plugin_register_atexit_cb(id, report, NULL);
  return 0;
}
