//! From files to text, within limits. Both formats come through here.

mod encoding;
mod folder;
mod report;
mod source;

pub use encoding::text_of_utf32;

pub(crate) use folder::Folder;
pub(crate) use report::{Footprint, Report};
pub(crate) use source::{Place, Source};
