; The interrupt vectors, and what runs before `main`.
;
; Only the listed interrupts are ever enabled, so code can fill the space of the others.

.macro vector number
    .org 4 * \number
    jmp __vector_\number
.endm

.section .vectors, "ax", @progbits
.global __vectors
__vectors:
    ; The loader leaves its own stack behind.
    clr r1
    ldi r24, 0xFF
    ldi r25, 0x23
    out 0x3D, r24
    out 0x3E, r25

; The compiler refers to this name if there are statics, and the library's routine would be longer.
.global __do_clear_bss
__do_clear_bss:
    ldi r30, 0x00
    ldi r31, 0x20
2:  st Z+, r1
    cpi r31, 0x24
    brne 2b
    jmp main

    vector 10
    vector 12
    vector 14
    vector 15
    vector 16
    vector 18
    vector 34
    vector 36
