//! `tilesign_orchestrator::address`

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_orchestrator::address::{
    ChipAddress, MuxChannel, MuxPort, NoSuchChannel, Route, UnusableAddress,
};

use crate::checks::AutoTraits;

implements! {
    ChipAddress: Copy + Debug + DeserializeOwned + Display + Hash + Ord + Serialize + TryFrom<u8,
        Error = UnusableAddress> + AutoTraits
}
implements! { u8: From<ChipAddress> }
const _: RangeInclusive<u8> = ChipAddress::USABLE;
const _: fn(u8) -> Result<ChipAddress, UnusableAddress> = ChipAddress::new;
fn chip_address_all() -> impl Iterator<Item = ChipAddress> {
    ChipAddress::all()
}
const_fn! { ChipAddress::get: fn(ChipAddress) -> u8 }
const _: fn(ChipAddress) -> Vec<u8> = ChipAddress::pullups;

implements! {
    MuxChannel: Copy + Debug + DeserializeOwned + Hash + Ord + Serialize + TryFrom<u8, Error =
        NoSuchChannel> + AutoTraits
}
implements! { u8: From<MuxChannel> }
const _: fn(u8) -> Result<MuxChannel, NoSuchChannel> = MuxChannel::new;
const_fn! { MuxChannel::get: fn(MuxChannel) -> u8 }

closed_struct! { MuxPort { address: ChipAddress, channel: MuxChannel } }
implements! {
    MuxPort: Copy + Debug + DeserializeOwned + Display + Hash + Ord + Serialize + AutoTraits
}

closed_struct! { NoSuchChannel { 0: u8 } }
const _: fn(u8) -> NoSuchChannel = NoSuchChannel;
implements! { NoSuchChannel: Copy + Eq + Error + AutoTraits }

closed_enum! { Route { I2c { mux: Option<MuxPort>, address: ChipAddress }, Spi { position: u16 } } }
implements! { Route: Copy + Debug + Display + Hash + Ord + AutoTraits }
const_fn! { Route::address: fn(Route) -> Option<ChipAddress> }
const_fn! { Route::mux: fn(Route) -> Option<MuxPort> }
const_fn! { Route::position: fn(Route) -> Option<u16> }

closed_struct! { UnusableAddress { 0: u8 } }
const _: fn(u8) -> UnusableAddress = UnusableAddress;
implements! { UnusableAddress: Copy + Eq + Error + AutoTraits }
