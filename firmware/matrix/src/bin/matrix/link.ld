/* All of flash. `cargo xtask firmware` fills in the CRC and the loader after linking. */

OUTPUT_ARCH(avr:102)

SECTIONS {
    /* A call within 4 KiB is shorter, and this order has the most of those. */
    .text 0 : { KEEP(*(.vectors)) *(.text.main .text.lock) *(.text .text.*) }
    .label 0x1FF4 : { KEEP(*(.label)) LONG(0) }
    .loader 0x2000 : { loader = .; SHORT(0) loader_set_up = .; . = 2048; }
    .bss 0x802000 : { __bss_start = .; *(.bss .bss.*) __bss_end = .; }
    .data : { *(.data .data.* .rodata .rodata.*) }
}

ASSERT(SIZEOF(.data) == 0, "statics must start as zeros, since no code copies their values")
