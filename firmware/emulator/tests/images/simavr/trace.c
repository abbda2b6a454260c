/* Runs the machine code on standard input on simavr's ATmega328P, to its end. Writes the
 * processor's state after each instruction, and then all of SRAM. */

#include <stdio.h>
#include <stdlib.h>
#include <simavr/sim_avr.h>

enum { SRAM_START = 0x100, SRAM_END = 0x900 };

/* simavr would log to standard output. */
static void log_to_stderr(avr_t *avr, const int level, const char *format, va_list arguments) {
    (void)avr;
    if (level <= LOG_WARNING)
        vfprintf(stderr, format, arguments);
}

int main(void) {
    avr_global_logger_set(log_to_stderr);
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    if (!avr || avr_init(avr) != 0)
        return EXIT_FAILURE;
    size_t end = fread(avr->flash, 1, avr->flashend + 1, stdin);
    avr->codeend = end;
    for (int address = 0; address < 32; address++)
        avr->data[address] = 0;
    for (int address = SRAM_START; address < SRAM_END; address++)
        avr->data[address] = address % 251;

    while (avr->pc < end) {
        avr_cycle_count_t before = avr->cycle;
        if (avr_run(avr) != cpu_Running)
            return EXIT_FAILURE;
        int sreg = 0;
        for (int bit = 0; bit < 8; bit++)
            sreg |= (avr->sreg[bit] != 0) << bit;
        uint8_t rest[] = {
            sreg, avr->data[R_SPL], avr->data[R_SPH], avr->pc, avr->pc >> 8, avr->cycle - before,
        };
        fwrite(avr->data, 1, 32, stdout);
        fwrite(rest, 1, sizeof rest, stdout);
    }
    fwrite(avr->data + SRAM_START, 1, SRAM_END - SRAM_START, stdout);
    return EXIT_SUCCESS;
}
