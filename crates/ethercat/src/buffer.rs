/// A sync manager's number and registers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Buffer {
    pub(crate) number: u8,
    pub(crate) start: u16,
    pub(crate) length: u16,
    pub(crate) control: u8,
    /// Plain memory, with no sync manager to set up.
    pub(crate) is_virtual: bool,
}
