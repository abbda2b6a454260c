; The interrupt vectors, and what runs before `main`.
;
; Only the listed interrupts are ever enabled, so code can fill the space of the others.

.macro vector number, handler
    .org 4 * \number
    jmp \handler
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

    vector 10, __vector_10
    vector 12, __vector_12
    vector 14, __vector_14
    vector 15, __vector_15
    vector 16, row_due

    ; TCC5 has overflowed.
    .org 4 * 18
    push r24
    ldi r24, {ovfif}
    sts {tcc5_flags}, r24
    sts {ticked}, r24
    rjmp .Lwake_main_loop

; These handlers only tell the main loop. Compiled, they would save SREG and take twice the room.
row_due:
    push r24
    ldi r24, {cccif}
    sts {tcc4_flags}, r24
    sbi {flags}, {row_due}
    rjmp .Lwake_main_loop

converted:
    push r24
    ldi r24, {adc_done}
    sts {adc_flags}, r24
    sbi {flags}, {converted}
.Lwake_main_loop:
    ldi r24, 0
    sts {sleep}, r24
    pop r24
    reti

    vector 34, converted
    vector 36, __vector_36
