//! Values and relations as text, in Soufflé's formats.

mod decode;
mod delimited;
mod misread;
mod parse;
mod show;

pub use decode::{decode, read_file, read_lines, with_newlines};
pub use delimited::{Dialect, read_delimited, write_delimited};
pub use misread::misread_value;
pub use parse::parse_number;
pub use show::Style;
pub(crate) use show::push_number;
