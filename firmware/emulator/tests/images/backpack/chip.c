/* One ATmega328P in simavr, running the raw image in the file named by the argument. Commands come
 * on standard input and events go to standard output, as chip.rs describes.
 *
 * simavr's SPI takes a whole byte in an instant, and its interrupts begin in no time. The byte gap
 * depends on both, so the shift register and the cycles of entry are added here. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_spi.h>
#include <simavr/sim_avr.h>

enum command { SELECT, BEGIN_BYTE, END_BYTE, HANG, REPORT };
enum event { PORTS, MISO, TOO_FAST, STARTED, REPORTED };

enum { PINB = 0x23, DDRB, PORTB, PINC, DDRC, PORTC, PIND, DDRD, PORTD };
enum { SPCR = 0x4C, SPSR, SPDR };
enum { SELECT_PIN = 2, MISO_PIN = 4, SPIF = 0x80 };
/* SPCR without its interrupt and rate bits: enabled, slave, mode 0, most significant bit first. */
enum { SPI_MODE_BITS = 0x7C, SPI_SLAVE_MODE_0 = 0x40 };
enum { VECTORS_END = 26 * 4, ENTRY_CYCLES = 4 };

static avr_t *avr;
static avr_spi_t *spi;
static int is_deselected = 1, is_shifting;
static uint8_t shift_register;
static uint16_t ports, lowest_sp = UINT16_MAX;

static void emit(enum event event, uint16_t value) {
    uint64_t record = avr->cycle << 24 | event << 16 | value;
    fwrite(&record, sizeof record, 1, stdout);
}

/* simavr would log to standard output. */
static void log_to_stderr(avr_t *source, const int level, const char *format, va_list arguments) {
    (void)source;
    if (level <= LOG_ERROR)
        vfprintf(stderr, format, arguments);
}

/* A write in the middle of a byte is a collision, which the chip ignores. */
static void write_spdr(avr_t *source, avr_io_addr_t address, uint8_t value, void *context) {
    (void)source, (void)address, (void)context;
    if (is_shifting)
        emit(TOO_FAST, 0);
    else
        shift_register = value;
}

/* The master overrides the pull-up. */
static void drive_select(void) {
    uint8_t mask = 1 << SELECT_PIN, level = is_deselected << SELECT_PIN;
    avr_ioport_external_t external = {.name = 'B', .mask = mask, .value = level};
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('B'), &external);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), SELECT_PIN), is_deselected);
    avr->data[PINB] = (avr->data[PINB] & ~mask) | level;
}

static void step(void) {
    if (avr->pc == 0) {
        drive_select();
        emit(STARTED, 0);
    }
    if (avr_run(avr) != cpu_Running)
        exit(EXIT_FAILURE);
    if (avr->pc != 0 && avr->pc < VECTORS_END)
        avr->cycle += ENTRY_CYCLES;
    /* Taking the byte by polling withdraws its interrupt. */
    if (spi->spi.pending && !(avr->data[SPSR] & SPIF))
        avr_clear_interrupt(avr, &spi->spi);

    uint8_t *data = avr->data;
    uint16_t high = (data[PORTD] & data[DDRD]) << 8 | (data[PORTC] & data[DDRC]);
    if (high != ports)
        emit(PORTS, ports = high);
    uint16_t sp = data[R_SPH] << 8 | data[R_SPL];
    if (sp < lowest_sp)
        lowest_sp = sp;
}

static void begin_byte(void) {
    is_shifting = !is_deselected && (avr->data[SPCR] & SPI_MODE_BITS) == SPI_SLAVE_MODE_0;
    /* A line that floats is taken to be high, which would light the next board. */
    if (!(avr->data[DDRB] >> MISO_PIN & 1))
        emit(MISO, 0xFF);
    else
        emit(MISO, is_shifting ? shift_register : (avr->data[PORTB] >> MISO_PIN & 1) * 0xFF);
}

static void end_byte(uint8_t byte) {
    if (!is_shifting)
        return;
    is_shifting = 0;
    shift_register = byte;
    if (avr->data[SPSR] & SPIF)
        emit(TOO_FAST, 0);
    avr_raise_irq(spi->io.irq + SPI_IRQ_INPUT, byte);
}

/* Sends the main loop to a jump to itself. */
static void hang(void) {
    while (!avr->sreg[S_I])
        step();
    avr->pc = avr->flashend - 3;
    memcpy(avr->flash + avr->pc, "\xFF\xCF", 2);
}

static void execute(enum command command, uint8_t value) {
    switch (command) {
    case SELECT:
        is_deselected = value;
        drive_select();
        break;
    case BEGIN_BYTE:
        begin_byte();
        break;
    case END_BYTE:
        end_byte(value);
        break;
    case HANG:
        hang();
        break;
    case REPORT:
        emit(REPORTED, avr->ramend - lowest_sp);
        fflush(stdout);
        break;
    }
}

int main(int count, char **arguments) {
    avr_global_logger_set(log_to_stderr);
    avr = avr_make_mcu_by_name("atmega328p");
    FILE *image = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!image || !avr || avr_init(avr) != 0)
        return EXIT_FAILURE;
    avr->codeend = fread(avr->flash, 1, avr->flashend + 1, image);
    avr->frequency = 16000000;
    memset(avr->data + 0x100, 0xA5, avr->ramend + 1 - 0x100);

    avr_io_t *io = avr->io_port;
    while (strcmp(io->kind, "spi") != 0)
        io = io->next;
    spi = (avr_spi_t *)io;
    avr_register_io_write(avr, SPDR, write_spdr, NULL);

    uint64_t record;
    while (fread(&record, sizeof record, 1, stdin) == 1) {
        while (avr->cycle < record >> 24)
            step();
        execute(record >> 16 & 0xFF, record);
    }
    return EXIT_SUCCESS;
}
