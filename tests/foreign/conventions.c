/* Functions that show whether arguments and results travel as the calling convention says. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* There are more of each class than there are registers for it. */
const char *many(int8_t a, float b, uint8_t c, double d, int16_t e, float f, uint16_t g, double h, int32_t i, float j,
                 uint32_t k, double l, int64_t m, float n, uint64_t o, double p, bool q, float r, const char *s,
                 double t, int8_t u) {
    static char text[400];
    snprintf(text, sizeof text, "%d %g %u %g %d %g %u %g %d %g %u %g %ld %g %lu %g %d %g %s %g %d", a, b, c, d, e, f,
             g, h, i, j, k, l, m, n, o, p, q, r, s, t, u);
    return text;
}

/* Each is declared with a narrower result, so the rest of its register holds other bits. */
#define PASS_ON(name) uint64_t name(uint64_t bits) { return bits; }
PASS_ON(as_bool) PASS_ON(as_i8) PASS_ON(as_u8) PASS_ON(as_i16) PASS_ON(as_u16) PASS_ON(as_i32) PASS_ON(as_u32)
PASS_ON(as_i64) PASS_ON(as_u64) PASS_ON(as_address)

/* It shows whether its two arrays are one. */
int bump_both(int *first, int *second) {
    first[0] += 1;
    second[0] += 10;
    return first == second;
}

const char *latin_1(void) { return "caf\xe9"; }

int depth(int levels) {
    volatile char room[1024];
    room[0] = 1;
    return levels == 0 ? 0 : depth(levels - 1) + room[0];
}
