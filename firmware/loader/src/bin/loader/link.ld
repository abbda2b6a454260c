/* The boot section, with its entry points first and its label last. */

OUTPUT_ARCH(avr:102)

SECTIONS {
    .text 0x2000 : { KEEP(*(.vectors)) *(.text .text.*) }
    .label 0x27F8 : { KEEP(*(.label)) }
    .bss 0x802000 : { *(.data .data.* .rodata .rodata.* .bss .bss.*) }
}

ASSERT(SIZEOF(.bss) == 0, "the loader can have no static RAM, since the application calls it")
