//! `tilesign_fake_devices::request`

use tilesign_fake_devices::request::{
    I2C_FUNCS, I2C_PEC, I2C_RDWR, I2C_RETRIES, I2C_SLAVE, I2C_SLAVE_FORCE, I2C_TENBIT, I2C_TIMEOUT,
    SPI_IOC_MESSAGE, SPI_IOC_WR_BITS_PER_WORD, SPI_IOC_WR_MAX_SPEED_HZ, SPI_IOC_WR_MODE32,
};

constant! { I2C_RETRIES: u32 = 0x0701 }
constant! { I2C_TIMEOUT: u32 = 0x0702 }
constant! { I2C_SLAVE: u32 = 0x0703 }
constant! { I2C_TENBIT: u32 = 0x0704 }
constant! { I2C_FUNCS: u32 = 0x0705 }
constant! { I2C_SLAVE_FORCE: u32 = 0x0706 }
constant! { I2C_RDWR: u32 = 0x0707 }
constant! { I2C_PEC: u32 = 0x0708 }
constant! { SPI_IOC_MESSAGE: u32 = 0x4000_6B00 }
constant! { SPI_IOC_WR_BITS_PER_WORD: u32 = 0x4001_6B03 }
constant! { SPI_IOC_WR_MAX_SPEED_HZ: u32 = 0x4004_6B04 }
constant! { SPI_IOC_WR_MODE32: u32 = 0x4004_6B05 }
