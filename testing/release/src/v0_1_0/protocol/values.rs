//! The released register values that are not plain numbers in the library.

use tilesign_protocol::Control;
use tilesign_protocol::extension::{Checksum, SIGNATURE, Status};

const _: () = {
    assert!(Control::NONE.word() == 0);
    assert!(Control::LP_EN.word() == 0x8000);
    assert!(Control::LP_ROW_EN.word() == 0x4000);
    assert!(Control::LP_COL_EN.word() == 0x2000);
    assert!(Control::ADC_EN.word() == 0x1000);
    assert!(Control::SCAN_EN.word() == 0x0800);
    assert!(matches!(SIGNATURE, [0x6974, 0x656C, 0x6E73]));
    assert!(Checksum::START.get() == 0xFFFF);
    assert!(Status::UNLOCKED == 0x10);
    assert!(Status::SYNC == 0x20);
    assert!(Status::IN_STEP == 0x40);
    assert!(Status::UNCALIBRATED == 0x80);
};
