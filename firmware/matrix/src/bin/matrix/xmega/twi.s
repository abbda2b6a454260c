; The TWI slave's handler; twi.rs says why. SCL is held until CTRLB is written, so the way there
; leaves SREG alone and saves as little as it can.

.set DIF, 7                     ; STATUS
.set RXACK, 4
.set COLL, 3
.set DIR, 1
.set AP, 0
.set APIF_COLL_BUSERR, 0x4C
.set COMPLETE, 2                ; CTRLB
.set RESPOND, 3
.set SREG, 0x3F

.macro accept_address
    ldi r24, RESPOND
    sts {ctrlb}, r24
    ldi r24, 0
    sts {quiet}, r24
    sts {sleep}, r24
    cbi {flags}, {halfway}
    sbi {flags}, {first_byte}
    sbi {flags}, {in_transfer}
.endm

.section .text.__vector_10, "ax", @progbits
.global __vector_10
__vector_10:
    push r24
    lds r24, {status}
    sbrs r24, DIF
    rjmp .Laddress_or_stop
    sbrs r24, DIR
    rjmp .Lreceive
    sbrc r24, RXACK
    sbic {flags}, {first_byte}
    rjmp .Lsend

    ; The master has refused a byte, so the read is over.
    ldi r24, COMPLETE
    sts {ctrlb}, r24
    rjmp .Lreturn

.Lsend:
    in r24, {next_byte}
    sts {data}, r24
    ldi r24, RESPOND
    sts {ctrlb}, r24
    sbic {flags}, {halfway}
    rjmp .Lword_sent
    ; Keep the high byte of this very word, so that a read never tears.
    in r24, {staged_high}
    out {next_byte}, r24
    sbi {flags}, {halfway}
    sbis {flags}, {first_byte}
    rjmp .Lreturn
    cbi {flags}, {first_byte}

.Laddressed:
    ; If events are waiting, one of them may put the chip to sleep.
    sbic {flags}, {stale}
    rjmp .Lqueue_addressed
    sbis {flags}, {asleep}
    rjmp .Lreturn
.Lqueue_addressed:
    push r25
    ldi r25, {addressed}
    rjmp .Lqueue

.Lword_sent:
    ; Send nothing more until the next word has been staged.
    cbi {flags}, {halfway}
    ldi r24, {masked}
    sts {ctrla}, r24
    push r25
    ldi r25, {word_sent}
    rjmp .Lqueue

.Laddress_or_stop:
    sbrs r24, COLL
    sbrs r24, AP
    rjmp .Lstop
    sbrs r24, DIR
    rjmp .Lwrite_address
    sbic {flags}, {stale}
    rjmp .Lovertaken
    accept_address
    ; A read wants its first byte one clock from now, so all else comes after that.
    in r24, {staged_low}
    out {next_byte}, r24
    pop r24
    reti

.Lovertaken:
    ; A read has overtaken the writes before it. Let it wait.
    ldi r24, {masked}
    sts {ctrla}, r24
    rjmp .Lreturn

.Lwrite_address:
    accept_address
    rjmp .Laddressed

.Lstop:
    ldi r24, APIF_COLL_BUSERR
    sts {status}, r24
    cbi {flags}, {in_transfer}
    ; Only a chip on its way to sleep is waiting for this.
    ldi r24, 0
    sbic {flags}, {asleep}
    sts {sleep}, r24
    pop r24
    reti

.Lreceive:
    lds r24, {data}
    push r25
    ldi r25, RESPOND
    sts {ctrlb}, r25
    sbic {flags}, {halfway}
    rjmp .Lword
    ldi r25, {pointer}
    sbic {flags}, {first_byte}
    rjmp .Lpointer
    ; A low byte waits for its high byte, and is forgotten if an address comes first.
    out {next_byte}, r24
    sbi {flags}, {halfway}
    pop r25
    pop r24
    reti

.Lword:
    cbi {flags}, {halfway}
    ldi r25, {word}
.Lpointer:
    cbi {flags}, {first_byte}

    ; Queues the event in r25, with the last byte in r24.
.Lqueue:
    push r30
    push r31
    in r31, SREG
    push r31
    lds r30, {head}
    ldi r31, 0
    subi r30, lo8(-({queue}))
    sbci r31, hi8(-({queue}))
    st Z+, r25
    in r25, {next_byte}
    st Z+, r25
    st Z+, r24
    lds r24, {count}
    st Z+, r24
    lds r24, {count} + 1
    st Z, r24
    subi r30, lo8({queue} + 4 - {event_bytes})
    andi r30, {queue_bytes} - 1
    sts {head}, r30

    ; One more event would make a full queue look empty.
    subi r30, -{event_bytes}
    andi r30, {queue_bytes} - 1
    lds r24, {tail}
    cp r30, r24
    brne .Lwake
    ldi r24, {masked}
    sts {ctrla}, r24

.Lwake:
    sbi {flags}, {stale}
    sbi {flags}, {queued}
    ldi r24, 0
    sts {quiet}, r24
    sts {sleep}, r24
    ldi r24, {timer_on}
    sts {soft_interrupt}, r24
    pop r31
    out SREG, r31
    pop r31
    pop r30
    pop r25
.Lreturn:
    pop r24
    reti
