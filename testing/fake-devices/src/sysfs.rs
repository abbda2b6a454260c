//! The folder that the program under test sees in place of sysfs.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::driver::Driver;

const DEFAULT_SPIDEV_BUFFER: usize = 4096;

/// Stands in for `/sys/bus/i2c` and `/sys/module/spidev`. It starts with the layout's adapters.
#[derive(Clone, Debug)]
pub struct Sysfs {
    devices: PathBuf,
    spidev_buffer: PathBuf,
}

impl Sysfs {
    pub(crate) fn create(folder: &Path) -> io::Result<Self> {
        let sysfs = Self {
            devices: folder.join("sys/bus/i2c/devices"),
            spidev_buffer: folder.join("sys/module/spidev/parameters/bufsiz"),
        };
        fs::create_dir_all(&sysfs.devices)?;
        sysfs.set_spidev_buffer(DEFAULT_SPIDEV_BUFFER)?;
        Ok(sysfs)
    }

    /// What stands in for `/sys/bus/i2c/devices`, for anything that the other methods cannot say.
    pub fn devices(&self) -> &Path {
        &self.devices
    }

    /// Describes a controller, in place of whatever had its number.
    pub fn set_adapter(&self, bus: u8, driver: Driver, clock_hz: u32) -> io::Result<()> {
        let name = match driver {
            Driver::Bcm2835 => "bcm2835 (i2c@7e804000)",
            Driver::DesignWare => "Synopsys DesignWare I2C adapter",
            Driver::Gpio => "800000002.i2c",
            Driver::Usb => "i2c-tiny-usb at bus 001 device 004",
        };
        let node = self.replace_adapter(bus, name)?.join("of_node");
        match driver {
            Driver::Bcm2835 | Driver::DesignWare => {
                put(&node.join("clock-frequency"), clock_hz.to_be_bytes())
            }
            Driver::Gpio => {
                put(&node.join("compatible"), "i2c-gpio\0")?;
                put(&node.join("i2c-gpio,delay-us"), 2_u32.to_be_bytes())
            }
            Driver::Usb => Ok(()),
        }
    }

    /// Describes `bus` as a channel of a mux that the kernel drives, at `mux` on `parent`.
    pub fn set_mux_channel(&self, bus: u8, parent: u8, mux: u8) -> io::Result<()> {
        self.bind(parent, mux)?;
        let folder = self.replace_adapter(bus, &format!("i2c-{parent}-mux (chan_id 0)"))?;
        symlink(self.client(parent, mux), folder.join("mux_device"))
    }

    /// Gives an address to a kernel driver.
    pub fn bind(&self, bus: u8, address: u8) -> io::Result<()> {
        if self.is_bound(bus, address) {
            return Ok(());
        }
        let client = self.client(bus, address);
        fs::create_dir_all(&client)?;
        symlink("../../drivers/dummy", client.join("driver"))
    }

    /// Takes the driver away, and leaves the device declared.
    pub fn unbind(&self, bus: u8, address: u8) -> io::Result<()> {
        fs::remove_file(self.client(bus, address).join("driver"))
    }

    /// Sets spidev's `bufsiz`, for devices opened from now on.
    pub fn set_spidev_buffer(&self, bytes: usize) -> io::Result<()> {
        put(&self.spidev_buffer, format!("{bytes}\n"))
    }

    pub(crate) fn spidev_buffer(&self) -> usize {
        let text = fs::read_to_string(&self.spidev_buffer).unwrap_or_default();
        text.trim().parse().unwrap_or(DEFAULT_SPIDEV_BUFFER)
    }

    pub(crate) fn is_bound(&self, bus: u8, address: u8) -> bool {
        self.client(bus, address).join("driver").is_symlink()
    }

    fn client(&self, bus: u8, address: u8) -> PathBuf {
        self.devices.join(format!("{bus}-{address:04x}"))
    }

    pub(crate) fn replace_adapter(&self, bus: u8, name: &str) -> io::Result<PathBuf> {
        let folder = self.devices.join(format!("i2c-{bus}"));
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        put(&folder.join("name"), format!("{name}\n"))?;
        Ok(folder)
    }
}

fn put(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, contents)
}
