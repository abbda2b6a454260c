; Sends the colours at Z, moving Z back by `rewind` after each. Every bit takes 10 cycles, 1.25 us,
; and is high for 3 of them if 0 and 6 if 1. The loop's own work fills the spare cycles, so there
; is no pause between bytes.

; Cycles 0 to 3.
.macro rise bit
    out {port}, {high}
    nop
    sbrs {byte}, \bit
    out {port}, {low}
.endm

; Cycle 6.
.macro fall
    out {port}, {low}
.endm

.macro idle cycles
    .rept \cycles
    nop
    .endr
.endm

.macro plain_bits bits:vararg
    .irp bit, \bits
    rise \bit
    idle 2
    fall
    idle 3
    .endr
.endm

    ld {byte}, Z+
1:
    ; Green and red.
    .rept 2
    plain_bits 7, 6, 5, 4, 3, 2, 1
    rise 0
    ld {byte}, Z+
    fall
    idle 3
    .endr

    ; Blue. The last LED always rewinds, so that the final load stays within the colours.
    plain_bits 7, 6, 5, 4, 3
    rise 2
    idle 2
    fall
    cpi {leds}, 1
    brne 2f
    ldi {rewind}, 3
2:
    rise 1
    sub r30, {rewind}
    sbci r31, 0
    fall
    idle 2
    dec {leds}

    rise 0
    ld {byte}, Z+
    fall
    breq 3f
    rjmp 1b
3:

.purgem rise
.purgem fall
.purgem idle
.purgem plain_bits
