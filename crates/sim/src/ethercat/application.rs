use crate::Device;
use crate::dictionary::Dictionary;
use crate::drive::Axis;

/// What the SDO server acts on.
pub(super) struct Application<'a> {
    pub(super) spec: &'a Device,
    pub(super) dictionary: &'a mut Dictionary,
    pub(super) axes: &'a [Axis],
    pub(super) is_pre_op: bool,
}
