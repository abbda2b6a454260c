//! The emulated ATxmega8E5 itself, on a few words of machine code.

use std::time::Duration;

use tilesign_emulator::i2c::{Bus, Device, Error};
use tilesign_emulator::xmega::{Board, Reset, Xmega};
use tilesign_emulator::{Cause, Fault, Image};

use crate::rig::ms;

/// BREAK, which the emulator does not know.
const END: u16 = 0x9598;
const NOP: u16 = 0x0000;
const SEI: u16 = 0x9478;
const SLEEP: u16 = 0x9588;
const RETI: u16 = 0x9518;
const FOR_EVER: u16 = 0xCFFF;
/// Points Z at the start of SRAM, or at GPIOR1.
const Z_AT_SRAM: [u16; 2] = [0xE0E1, 0xE2F0];
const Z_AT_IO: [u16; 2] = [0xE0E1, 0xE0F0];

/// LDI r16 and STS.
fn store(address: u16, value: u8) -> Vec<u16> {
    let ldi = u16::from_be_bytes([0xE0 | value >> 4, value & 0x0F]);
    vec![ldi, 0x9300, address]
}

fn protected(address: u16, value: u8) -> Vec<u16> {
    [store(0x34, 0xD8), store(address, value)].concat()
}

/// Puts `handler` at the TWI slave's vector, and `main` after it.
fn with_twi_handler(handler: &[u16], main: &[u16]) -> Vec<u16> {
    let mut words = vec![END; 20];
    words[0] = 0xC000 + 21 + u16::try_from(handler.len()).unwrap();
    [&words, &[0x940C, 22][..], handler, main].concat()
}

fn chip(words: &[u16]) -> Xmega {
    Xmega::new(&Image::from_words(words), Board::default()).unwrap()
}

fn run(words: &[u16]) -> (Xmega, Fault) {
    let mut chip = chip(&[words, &[END]].concat());
    let fault = chip.run_until(Duration::from_secs(1)).unwrap_err();
    (chip, fault)
}

#[test]
fn cycle_counts_are_the_datasheets() {
    let cases: &[(&str, [u16; 2], &[u16], u64)] = &[
        ("LD from I/O", Z_AT_IO, &[0x8000], 1),
        ("LD from SRAM", Z_AT_SRAM, &[0x8000], 2),
        ("LD Z+ from SRAM", Z_AT_SRAM, &[0x9001], 2),
        ("LD -Z from I/O", Z_AT_IO, &[0x9002], 2),
        ("LD -Z from SRAM", Z_AT_SRAM, &[0x9002], 3),
        ("LDD from SRAM", Z_AT_SRAM, &[0x8001], 3),
        ("LDS from I/O", Z_AT_IO, &[0x9000, 0x0001], 2),
        ("LDS from SRAM", Z_AT_IO, &[0x9000, 0x2000], 3),
        ("ST", Z_AT_SRAM, &[0x8200], 1),
        ("ST -Z", Z_AT_SRAM, &[0x9202], 2),
        ("STD", Z_AT_SRAM, &[0x8201], 2),
        ("STS", Z_AT_SRAM, &[0x9200, 0x2000], 2),
        ("PUSH, POP", Z_AT_SRAM, &[0x920F, 0x900F], 1 + 2),
        ("SBI", Z_AT_IO, &[0x9A00], 1),
        ("SBIS, no skip", Z_AT_IO, &[0x9B00], 2),
        ("SBIC over one word", Z_AT_IO, &[0x9900, END], 3),
        ("SBIC over two", Z_AT_IO, &[0x9900, 0x9000, END], 4),
        ("RCALL", Z_AT_IO, &[0xD000], 2),
        ("CALL", Z_AT_IO, &[0x940E, 4], 3),
        (
            "RCALL, RET, RJMP",
            Z_AT_IO,
            &[0xD001, 0xC001, 0x9508],
            2 + 4 + 2,
        ),
        ("XCH", Z_AT_SRAM, &[0x9204], 2),
    ];
    for &(name, setup, words, cycles) in cases {
        let (_, fault) = run(&[&setup, words].concat());
        assert_eq!(fault.cause, Cause::Opcode(END), "{name}");
        // Two for the set-up, and one for the end.
        assert_eq!(fault.cycle - 3, cycles, "{name}");
    }
}

#[test]
fn the_atomic_instructions_return_the_old_byte_and_change_it() {
    for (opcode, result) in [
        (0x9304, 0b0110),
        (0x9305, 0b0111),
        (0x9306, 0b0001),
        (0x9307, 0b0101),
    ] {
        let (load_r16_0110, read_to_r17) = (0xE006, 0x8110);
        let exchange = [load_r16_0110, opcode, read_to_r17];
        let (chip, _) = run(&[&store(0x2001, 0b0011), &Z_AT_SRAM[..], &exchange].concat());
        assert_eq!(
            chip.cpu().registers[16..18],
            [0b0011, result],
            "{opcode:#x}"
        );
    }
}

#[test]
fn a_fault_says_where_and_when() {
    let (_, fault) = run(&[NOP, NOP, 0x9000, 0x08C0]);
    assert_eq!(
        fault.to_string(),
        "read of unmodelled address 0x08c0 at pc 0x0004 (no symbol), cycle 4, 2µs after power-on"
    );
}

#[test]
fn what_is_unknown_or_forbidden_is_a_fault() {
    let late = [store(0x34, 0xD8), vec![NOP, NOP], store(0x79, 1)].concat();
    let cases = [
        (vec![0xFFFF], "unknown opcode 0xffff"),
        (vec![0x91AD], "unknown opcode 0x91ad"),
        (vec![0xC100], "outside the image"),
        (vec![NOP, 0xCFFE], "a jump to 0"),
        (vec![0x900F], "the stack has left SRAM"),
        (store(0x0400, 1), "unmodelled write of 0x01 to 0x0400"),
        (store(0x0801, 3), "unmodelled write of 0x03 to 0x0801"),
        (store(0x40, 1), "outside the CCP window"),
        (late, "outside the CCP window"),
        (protected(0x40, 1), "not ready"),
        (store(0x220, 0x80), "ADC disabled"),
        ([store(0x73, 1), store(0x800, 1)].concat(), "PR has stopped"),
    ];
    for (words, complaint) in cases {
        let fault = run(&words).1.to_string();
        assert!(fault.contains(complaint), "{fault}");
    }
}

/// Loads one word for the page at `address`, and writes that page with `command`.
fn write_page(address: u16, command: u8) -> Vec<u16> {
    const SPM: u16 = 0x95E8;
    let ldi = |register: u8, value: u8| {
        u16::from_be_bytes([0xE0 | value >> 4, (register - 16) << 4 | value & 0x0F])
    };
    let [low, high] = address.to_le_bytes();
    // MOVW r0, Z makes the word its own address.
    let set_up = vec![ldi(30, low), ldi(31, high), 0x010F];
    let spm = |command| [store(0x1CA, command), store(0x34, 0x9D), vec![SPM]].concat();
    [set_up, spm(0x23), spm(command)].concat()
}

/// A chip whose application is all NOPs, and which starts at `words` in the boot section.
fn booting(words: &[u16]) -> Xmega {
    chip(&[&[NOP; 0x1000], words, &[END]].concat())
}

#[test]
fn a_page_write_halts_the_processor_for_8_ms_and_erases_what_was_not_loaded() {
    let mut chip = booting(&write_page(0x0182, 0x25));
    let fault = chip.run_until(ms(20)).unwrap_err();
    assert_eq!(fault.cause, Cause::Opcode(END));
    assert_eq!(fault.time.as_millis(), 8);
    let mut page = [0xFF; 128];
    page[2..4].copy_from_slice(&[0x82, 0x01]);
    assert_eq!(chip.flash()[0x17F..0x201], [&[0], &page[..], &[0]].concat());
}

#[test]
fn a_power_cut_in_a_page_write_corrupts_that_page_alone() {
    let mut chip = booting(&write_page(0x0180, 0x25));
    chip.run_until(ms(2)).unwrap();
    chip.power_cycle();
    let page = &chip.flash()[0x180..0x200];
    assert!(page.iter().any(|byte| !matches!(byte, 0x00 | 0xFF)));
    assert_eq!((chip.flash()[0x17F], chip.flash()[0x200]), (0, 0));
}

#[test]
fn flash_is_written_only_from_the_boot_section_with_the_key_and_outside_it() {
    let from_application = run(&write_page(0x0180, 0x25)).1.to_string();
    assert!(from_application.contains("SPM outside the boot section"));
    for (words, complaint) in [
        (write_page(0x2000, 0x25), "SPM names the boot section"),
        (write_page(0x0180, 0x20), "unmodelled write of 0x20"),
        (vec![0x95E8], "SPM outside the CCP window"),
    ] {
        let fault = booting(&words).run_until(ms(1)).unwrap_err().to_string();
        assert!(fault.contains(complaint), "{fault}");
    }
}

#[test]
fn skipping_through_a_polling_loop_changes_no_timing() {
    // LDS of the TWI's status, LDS of TCC5's flags, SBRS and RJMP take seven cycles a round.
    let poll = [0x9110, 0x048A, 0x9110, 0x084C, 0xFF10, 0xCFFA];
    let (_, fault) = run(&[&store(0x840, 1), &poll[..]].concat());
    // The timer starts at cycle 3. The flags are read at cycle 7, and after 9362 more rounds are
    // first read past the overflow. The skip then takes two cycles, and the end one.
    assert_eq!(fault.cycle, 7 + 7 * 9362 + 2 + 1);
}

#[test]
fn the_watchdog_runs_out_even_in_the_deepest_sleep() {
    let enable_for_16_ms = protected(0x80, 0b0111);
    let mut chip = chip(&[enable_for_16_ms, store(0x48, 0x05), vec![SLEEP]].concat());
    chip.run_until(ms(16)).unwrap();
    assert_eq!(chip.resets(), []);
    chip.run_until(ms(20)).unwrap();
    assert_eq!(chip.resets(), [Reset::Watchdog]);
}

#[test]
fn a_hold_counts_from_the_edge_through_waking_to_the_answer() {
    let handler = [store(0x489, 3), vec![RETI]].concat();
    let listen = [store(0x48B, 0x39 << 1), store(0x488, 0xF8), store(0xA2, 4)].concat();
    // At 2 MHz, 0.2 us is one cycle and 5 us are ten.
    for (mode, wake_time) in [(0x01, 1), (0x0D, 1), (0x05, 10)] {
        let main = [&listen, &store(0x48, mode), &[SEI, SLEEP, FOR_EVER][..]].concat();
        let mut bus = Bus::new(100_000, vec![chip(&with_twi_handler(&handler, &main))]);
        bus.wait(ms(1)).unwrap();
        assert_eq!(bus.write(0x38, &[]), Err(Error::NoAnswer));
        assert_eq!(bus.write(0x39, &[]), Ok(()));
        let (waking, push, jump, answer) = (wake_time + 5, 2, 3, 3);
        assert_eq!(
            bus.devices[0].take_longest_hold().unwrap().cycles,
            waking + push + jump + answer
        );
        assert_eq!(bus.stretched_clocks(), 1);
    }
}

#[test]
fn a_slave_that_is_never_served_hangs_the_bus() {
    let words = [store(0x48B, 0x39 << 1), store(0x488, 0x08), vec![FOR_EVER]].concat();
    let mut bus = Bus::new(100_000, vec![chip(&words)]);
    bus.wait(ms(1)).unwrap();
    assert_eq!(bus.write(0x39, &[]), Err(Error::SclStuck));
}
