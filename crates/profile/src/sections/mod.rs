//! The settings, in a file for each table of a profile.

/// Declares a table of a profile. Each entry is `key => builder_method: Type`, and may end in
/// `where FUNCTION`, which refuses values that only this setting cannot take.
macro_rules! section {
    ($name:ident in $table:ident {
        $($(#[$doc:meta])* $key:ident => $builder:ident: $type:ty $(where $check:expr)?,)*
    }) => {
        #[doc(hidden)]
        #[derive(Debug, Clone, Default, PartialEq)]
        pub struct $name {
            $(pub $key: Option<$type>,)*
        }

        impl $name {
            pub(crate) fn or(self, other: &Self) -> Self {
                Self { $($key: self.$key.or_else(|| Clone::clone(&other.$key)),)* }
            }

            pub(crate) fn slots(&mut self) -> Vec<$crate::sections::Slot<'_>> {
                vec![$($crate::sections::Slot::new(
                    stringify!($table),
                    stringify!($key),
                    &mut self.$key,
                    &[$($check)?],
                ),)*]
            }
        }

        impl $crate::Profile {
            $(
                $(#[$doc])*
                #[doc = concat!("\n\nIn a file: `", stringify!($table), ".", stringify!($key), "`.")]
                pub fn $builder(mut self, $key: $type) -> Self {
                    self.sections.$table.$key = Some($key);
                    self
                }
            )*
        }
    };
}

mod absolute;
mod brake;
mod canopen;
mod device;
mod handshake;
mod homing;
mod limits;
mod mapping;
mod modes;
mod scale;
mod slot;
mod sync;
mod timeouts;
mod units;

pub use absolute::*;
pub use brake::*;
pub use canopen::*;
pub use device::*;
pub use handshake::*;
pub use homing::*;
pub use limits::*;
pub use mapping::*;
pub use modes::*;
pub use scale::*;
pub(crate) use slot::Slot;
pub use sync::*;
pub use timeouts::*;
pub use units::*;

macro_rules! sections {
    ($($table:ident: $type:ty,)*) => {
        /// Every setting of a profile. One that is `None` is left to the next source.
        #[doc(hidden)]
        #[derive(Debug, Clone, Default, PartialEq)]
        pub struct Sections {
            $(pub $table: $type,)*
        }

        impl Sections {
            /// These settings, and `other`'s where these have none.
            pub(crate) fn or(self, other: &Self) -> Self {
                Self { $($table: self.$table.or(&other.$table),)* }
            }

            pub(crate) fn slots(&mut self) -> Vec<Slot<'_>> {
                [$(self.$table.slots(),)*].into_iter().flatten().collect()
            }
        }
    };
}

sections! {
    device: DeviceSection,
    units: UnitsSection,
    scale: ScaleSection,
    sync: SyncSection,
    mapping: MappingSection,
    canopen: CanopenSection,
    modes: ModesSection,
    handshake: HandshakeSection,
    limits: LimitsSection,
    brake: BrakeSection,
    homing: HomingSection,
    absolute: AbsoluteSection,
    timeouts: TimeoutsSection,
}
