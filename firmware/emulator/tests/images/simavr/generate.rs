//! Random programs that end, and touch only registers and SRAM.
//!
//! Instructions are an opcode with random operand bits, so the emulator's decoder has no say.

use fastrand::Rng;

/// An opcode and its operand bits, for each instruction that needs nothing set up.
const PLAIN: &[(u16, u16)] = &[
    (0x0000, 0x0000), // NOP
    (0x0100, 0x00FF), // MOVW
    (0x0200, 0x00FF), // MULS
    (0x0300, 0x00FF), // MULSU, FMUL, FMULS, FMULSU
    (0x0400, 0x03FF), // CPC
    (0x0800, 0x03FF), // SBC
    (0x0C00, 0x03FF), // ADD
    (0x1400, 0x03FF), // CP
    (0x1800, 0x03FF), // SUB
    (0x1C00, 0x03FF), // ADC
    (0x2000, 0x0FFF), // AND, EOR, OR, MOV
    (0x3000, 0x0FFF), // CPI
    (0x4000, 0x0FFF), // SBCI
    (0x5000, 0x0FFF), // SUBI
    (0x6000, 0x1FFF), // ORI, ANDI
    (0x9400, 0x01F3), // COM, NEG, SWAP, INC
    (0x9405, 0x01F0), // ASR
    (0x9406, 0x01F1), // LSR, ROR
    (0x940A, 0x01F0), // DEC
    (0x9408, 0x00F0), // BSET, BCLR
    (0x9600, 0x01FF), // ADIW, SBIW
    (0x98F0, 0x0207), // CBI, SBI on GPIOR0
    (0x9C00, 0x03FF), // MUL
    (0xB20E, 0x09F0), // IN, OUT on GPIOR0
    (0xB60F, 0x09F0), // IN, OUT on SREG
    (0xB60D, 0x01F0), // IN from SPL
    (0xE000, 0x0FFF), // LDI
    (0xF800, 0x03F7), // BLD, BST
];
/// CPSE; SBIC and SBIS on GPIOR0; SBRC and SBRS.
const SKIPS: &[(u16, u16)] = &[(0x1000, 0x03FF), (0x99F0, 0x0207), (0xFC00, 0x03F7)];
/// A pointer's low register, and LD or ST through it with r0-r15, which are no part of a pointer.
const INDIRECT: &[(u8, (u16, u16))] = &[
    (26, (0x900C, 0x02F1)),
    (26, (0x900E, 0x02F0)),
    (28, (0x9009, 0x02F0)),
    (28, (0x900A, 0x02F0)),
    (28, (0x8008, 0x2FF7)),
    (30, (0x9001, 0x02F0)),
    (30, (0x9002, 0x02F0)),
    (30, (0x8000, 0x2FF7)),
    (30, (0x8000, 0x03F0)),
];
const LPM: &[(u16, u16)] = &[(0x95C8, 0x0000), (0x9004, 0x00F1)];
const LDS_STS: &[(u16, u16)] = &[(0x9000, 0x03F0)];
const BRANCH_OVER_TWO: &[(u16, u16)] = &[(0xF010, 0x0407)];
const PUSH: &[(u16, u16)] = &[(0x920F, 0x01F0)];
const POP: &[(u16, u16)] = &[(0x900F, 0x01F0)];
const RET: u16 = 0x9508;

struct Generator {
    rng: Rng,
    words: Vec<u16>,
}

pub(super) fn program(seed: u64, length: usize) -> Vec<u16> {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        words: Vec::new(),
    };
    while generator.words.len() < length {
        generator.block();
    }
    generator.words
}

impl Generator {
    /// A few instructions that are entered at the first and left after the last.
    fn block(&mut self) -> &mut Self {
        let here = u16::try_from(self.words.len()).unwrap();
        let data = self.rng.u16(0x101..0x800);
        match self.rng.u8(..32) {
            // Flags go wrong at the edges, which uniform operands seldom reach.
            0..6 => {
                let edge = self.rng.choice([0, 1, 0x0F, 0x10, 0x7F, 0x80, 0xFF]);
                let register = self.rng.u8(16..32);
                self.load_constant(register, edge.unwrap())
            }
            6..9 => {
                let (pointer, access) = self.rng.choice(INDIRECT).copied().unwrap();
                self.load_pointer(pointer, data).one_of(&[access])
            }
            9 => self.load_pointer(30, here).one_of(LPM),
            10 => self.one_of(SKIPS).skippable(),
            11 => self.one_of(SKIPS).one_of(LDS_STS).add(&[data]),
            12 => self.one_of(BRANCH_OVER_TWO).one_of(PLAIN).one_of(PLAIN),
            13 => self.one_of(PUSH).one_of(POP),
            // A loop of three turns, and RJMP both ways.
            14 => self.add(&[0xE003, 0x950A, 0xF7F1, 0xC001, 0xC001, 0xCFFE]),
            15 => self.control_flow(here),
            _ => self.one_of(PLAIN),
        }
    }

    /// Each call is followed by an RJMP over its subroutine.
    fn control_flow(&mut self, here: u16) -> &mut Self {
        match self.rng.u8(..5) {
            0 => self.add(&[0xD001, 0xC001, RET]),           // RCALL
            1 => self.add(&[0x940E, here + 3, 0xC001, RET]), // CALL
            2 => self.one_of(SKIPS).add(&[0x940C, here + 4]).one_of(PLAIN), // JMP
            3 => self.load_pointer(30, here + 4).add(&[0x9509, 0xC001, RET]), // ICALL
            _ => self.load_pointer(30, here + 4).add(&[0x9409, RET]), // IJMP
        }
    }

    /// simavr 1.6 skips two words at an ADIW or SBIW whose low bits look like those of JMP or CALL.
    fn skippable(&mut self) -> &mut Self {
        self.one_of(PLAIN);
        if let Some(word @ 0x9600..0x9800) = self.words.last_mut() {
            *word &= !0x0008;
        }
        self
    }

    fn one_of(&mut self, instructions: &[(u16, u16)]) -> &mut Self {
        let (opcode, operands) = self.rng.choice(instructions).unwrap();
        let word = opcode | self.rng.u16(..) & operands;
        self.add(&[word])
    }

    fn load_pointer(&mut self, pointer: u8, address: u16) -> &mut Self {
        let [low, high] = address.to_le_bytes();
        self.load_constant(pointer, low)
            .load_constant(pointer + 1, high)
    }

    fn load_constant(&mut self, register: u8, value: u8) -> &mut Self {
        self.add(&[u16::from_be_bytes([
            0xE0 | value >> 4,
            register << 4 | value & 0x0F,
        ])])
    }

    fn add(&mut self, words: &[u16]) -> &mut Self {
        self.words.extend(words);
        self
    }
}
