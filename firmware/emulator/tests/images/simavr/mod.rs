//! The processor against simavr's, after every instruction of seeded random programs.

mod generate;

use std::fs::{self, File};
use std::ops::Range;
use std::path::Path;
use std::process::Command;

use tilesign_emulator::avr::{Cpu, Family, Machine, Program};
use tilesign_emulator::{Cause, Image};

const PROGRAMS: u64 = 40;
const WORDS: usize = 15_000;
/// r0-r31, SREG, SP, PC and the cycles taken, as trace.c writes them.
const STATE_BYTES: usize = 38;

/// The memories of an ATmega328P, around its own core or an XMEGA's.
struct Memories<const XMEGA: bool> {
    image: Image,
    data: Vec<u8>,
    cycles: u8,
}

impl<const XMEGA: bool> Machine for Memories<XMEGA> {
    const FAMILY: Family = if XMEGA { Family::Xmega } else { Family::Mega };
    const FLASH_WORDS: u16 = 0x4000;
    const SRAM: Range<u16> = 0x100..0x900;

    fn spend(&mut self, cycles: u8) {
        self.cycles += cycles;
    }

    fn read(&mut self, address: u16) -> Result<u8, Cause> {
        Ok(self.data[usize::from(address)])
    }

    fn write(&mut self, address: u16, value: u8) -> Result<(), Cause> {
        self.data[usize::from(address)] = value;
        Ok(())
    }

    fn read_program(&mut self, address: u16) -> Result<u8, Cause> {
        Ok(self.image.flash()[usize::from(address)])
    }

    fn sleep(&mut self) -> Result<(), Cause> {
        unreachable!("no program has SLEEP")
    }

    fn feed_watchdog(&mut self) {
        unreachable!("no program has WDR")
    }

    fn end_interrupt(&mut self) -> Result<(), Cause> {
        unreachable!("no program has RETI")
    }
}

/// Returns how many instructions were compared. simavr knows only classic cycle counts.
fn follow<const XMEGA: bool>(seed: u64, words: &[u16], trace: &[u8]) -> usize {
    let image = Image::from_words(words);
    let program = Program::decode(&image, Memories::<XMEGA>::FAMILY);
    let fill = |address: u16| {
        if address < 0x100 {
            0
        } else {
            (address % 251).to_le_bytes()[0]
        }
    };
    let data = (0..0x900).map(fill).collect();
    let mut memories = Memories::<XMEGA> {
        image,
        data,
        cycles: 0,
    };
    let mut cpu = Cpu::reset::<Memories<XMEGA>>();
    cpu.registers = [0; 32];

    let (states, sram) = trace.split_at(trace.len() - 0x800);
    let compared = STATE_BYTES - usize::from(XMEGA);
    for expected in states.chunks(STATE_BYTES) {
        let at = cpu.pc();
        cpu.step(&program, &mut memories).unwrap();
        let (sp, pc) = (cpu.sp().to_le_bytes(), cpu.pc().to_le_bytes());
        let cycles = std::mem::take(&mut memories.cycles);
        let rest = [cpu.sreg(), sp[0], sp[1], pc[0], pc[1], cycles];
        assert_eq!(
            [&cpu.registers[..], &rest].concat()[..compared],
            expected[..compared],
            "seed {seed}, opcode {:#06x} at {at:#06x}",
            words[at as usize / 2]
        );
    }
    assert_eq!(cpu.pc() as usize, words.len() * 2, "seed {seed}");
    assert!(memories.data[0x100..] == *sram, "seed {seed}: SRAM differs");
    states.len() / STATE_BYTES
}

fn run(command: &mut Command) -> Vec<u8> {
    let advice = "this needs a C compiler and libsimavr-dev, which `cargo xtask test` installs";
    let output = command.output().expect(advice);
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success(),
        "{command:?}: {complaint}\n{advice}"
    );
    output.stdout
}

/// Builds a C file under tests/images against libsimavr.
pub(crate) fn compile(source: &str, program: &Path) {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/images");
    run(Command::new("cc")
        .arg(tests.join(source))
        .args(["-O2", "-lsimavr", "-o"])
        .arg(program));
}

#[test]
#[ignore = "needs simavr: run `cargo xtask test`"]
fn results_flags_and_classic_cycles_equal_simavrs() {
    let directory = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (tracer, code) = (
        directory.path().join("trace"),
        directory.path().join("code"),
    );
    compile("simavr/trace.c", &tracer);

    let mut instructions = 0;
    for seed in 0..PROGRAMS {
        let words = generate::program(seed, WORDS);
        fs::write(&code, Image::from_words(&words).flash()).unwrap();
        let trace = run(Command::new(&tracer).stdin(File::open(&code).unwrap()));
        follow::<false>(seed, &words, &trace);
        instructions += follow::<true>(seed, &words, &trace);
    }
    println!("figure: {instructions} instructions agree with simavr");
}
