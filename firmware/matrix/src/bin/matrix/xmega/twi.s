; The TWI slave's handler; twi.rs says why. SCL is held until CTRLB is written, so nothing before
; that touches SREG or more than one register.

.set DIF, 7                     ; STATUS
.set RXACK, 4
.set COLL, 3
.set DIR, 1
.set AP, 0
.set APIF_COLL_BUSERR, 0x4C
.set COMPLETE, 2                ; CTRLB
.set RESPOND, 3
.set SREG, 0x3F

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
    push r25
    ldi r25, {ended}
    rjmp .Lqueue

.Lsend:
    in r24, {next_byte}
    sts {data}, r24
    ldi r24, RESPOND
    sts {ctrlb}, r24
    cbi {flags}, {first_byte}
    sbic {flags}, {halfway}
    rjmp .Lword_sent
    ; Keep the high byte of this very word, so that a read never tears.
    in r24, {staged_high}
    out {next_byte}, r24
    sbi {flags}, {halfway}
    pop r24
    reti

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
    sbrc r24, DIR
    sbis {flags}, {stale}
    rjmp .Laddress

    ; A read has overtaken the writes before it. Let it wait.
    ldi r24, {masked}
    sts {ctrla}, r24
    pop r24
    reti

.Laddress:
    ldi r24, RESPOND
    sts {ctrlb}, r24
    in r24, {staged_low}
    out {next_byte}, r24
    cbi {flags}, {halfway}
    sbi {flags}, {first_byte}
    push r25
    ldi r25, {addressed}
    rjmp .Lqueue

.Lstop:
    ldi r24, APIF_COLL_BUSERR
    sts {status}, r24
    push r25
    ldi r25, {ended}
    rjmp .Lqueue

.Lreceive:
    lds r24, {data}
    push r25
    ldi r25, RESPOND
    sts {ctrlb}, r25
    ldi r25, {received}

    ; Queues the event in r25 with the byte in r24.
.Lqueue:
    push r30
    push r31
    in r31, SREG
    push r31
    clt
    cpi r25, {received}
    brne .Lstore
    in r30, {flags}
    bst r30, {halfway}
    sbi {flags}, {halfway}
    brtc .Lstore
    cbi {flags}, {halfway}
.Lstore:
    lds r30, {head}
    ldi r31, 0
    subi r30, lo8(-({queue}))
    sbci r31, hi8(-({queue}))
    st Z+, r25
    st Z+, r24
    lds r24, {count}
    st Z+, r24
    lds r24, {count} + 1
    st Z, r24
    subi r30, lo8({queue} - 1)
    andi r30, {queue_bytes} - 1
    sts {head}, r30

    ; One more event would make a full queue look empty.
    subi r30, -{event_bytes}
    andi r30, {queue_bytes} - 1
    lds r24, {tail}
    ldi r25, {masked}
    cp r30, r24
    brne .Lwake
    sts {ctrla}, r25

.Lwake:
    ; The low byte of a word changes nothing yet, so it can wait for the next event.
    brts .Lreturn
    sbi {flags}, {stale}
    sbi {flags}, {queued}
    ldi r24, 0
    sts {sleep}, r24
    ldi r24, {timer_on}
    sts {soft_interrupt}, r24
.Lreturn:
    pop r31
    out SREG, r31
    pop r31
    pop r30
    pop r25
    pop r24
    reti
