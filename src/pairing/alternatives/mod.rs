//! What else could be had from the same lenses: by yield, by another method, or by another
//! trade-off.

mod by_yield;
mod methods;
#[cfg_attr(not(feature = "window"), expect(dead_code))]
mod trade_off;

pub use by_yield::more_by_yield;
pub use methods::{MethodResult, compare_methods};
pub use trade_off::{TradeOffPoint, trade_off};
