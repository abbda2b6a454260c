//! A preloaded library that answers for Linux I2C and SPI device files in tests.
