use crate::value::Value;

/// Some bits of one of a drive's objects, such as a digit of a parameter.
///
/// In a file: the index and the mask, as `"0x2312 & 0x000F"`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ObjectBits {
    index: u16,
    mask: u32,
}

impl ObjectBits {
    /// The bits of `mask` in sub-index 0 of the object at `index`.
    pub const fn new(index: u16, mask: u32) -> Self {
        Self { index, mask }
    }

    /// The object's index.
    pub const fn index(self) -> u16 {
        self.index
    }

    /// The bits.
    pub const fn mask(self) -> u32 {
        self.mask
    }
}

impl Value for ObjectBits {
    fn parse(text: &str) -> Result<Self, String> {
        let parts = text.split_once('&');
        let (index, mask) =
            parts.ok_or("needs an index and a mask, such as \"0x2312 & 0x000F\"")?;
        Ok(Self { index: u16::parse(index)?, mask: u32::parse(mask)? })
    }

    fn emit(&self) -> String {
        format!("\"{:#06X} & {:#06X}\"", self.index, self.mask)
    }
}
