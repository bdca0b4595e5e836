/// The place of one value in a process image.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field {
    first_bit: usize,
    bits: u16,
}

impl Field {
    /// `bits` bits, at most 64, from `first_bit` on. Bit 0 is the lowest of the first byte.
    pub const fn new(first_bit: usize, bits: u16) -> Self {
        Self { first_bit, bits: if bits > 64 { 64 } else { bits } }
    }

    /// Where it begins.
    pub const fn first_bit(self) -> usize {
        self.first_bit
    }

    /// Its width.
    pub const fn bits(self) -> u16 {
        self.bits
    }

    fn bytes(self) -> core::ops::Range<usize> {
        self.first_bit / 8..self.first_bit.saturating_add(self.bits.into()).div_ceil(8)
    }

    fn mask(self) -> u128 {
        ((1 << self.bits) - 1) << (self.first_bit % 8)
    }

    /// Its bits in `image`, or 0 if it lies beyond the end.
    #[inline]
    pub fn read(self, image: &[u8]) -> u64 {
        let bytes = image.get(self.bytes()).unwrap_or_default();
        match (self.bits, bytes) {
            (8, &[a]) => a.into(),
            (16, &[a, b]) => u16::from_le_bytes([a, b]).into(),
            (32, &[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
            _ => {
                let wide = bytes.iter().rev().fold(0, |wide, &byte| wide << 8 | u128::from(byte));
                ((wide & self.mask()) >> (self.first_bit % 8)) as u64
            }
        }
    }

    /// Stores the low bits of `value` in `image`, unless it lies beyond the end.
    #[inline]
    pub fn write(self, image: &mut [u8], value: u64) {
        match (self.bits, image.get_mut(self.bytes()).unwrap_or_default()) {
            (8, [byte]) => *byte = value as u8,
            (16, bytes @ [_, _]) => bytes.copy_from_slice(&(value as u16).to_le_bytes()),
            (32, bytes @ [_, _, _, _]) => bytes.copy_from_slice(&(value as u32).to_le_bytes()),
            (_, bytes) => {
                let new = (u128::from(value) << (self.first_bit % 8)).to_le_bytes();
                for ((byte, new), mask) in bytes.iter_mut().zip(new).zip(self.mask().to_le_bytes())
                {
                    *byte = *byte & !mask | new & mask;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_touches_only_its_own_bits() {
        let mut image = [0xFF; 4];
        Field::new(4, 16).write(&mut image, 0xF_1234);
        assert_eq!(image, [0x4F, 0x23, 0xF1, 0xFF]);
        assert_eq!(Field::new(4, 16).read(&image), 0x1234);
        assert_eq!(Field::new(8, 16).read(&image), 0xF123);
        assert_eq!(Field::new(6, 1).read(&image), 1);
        assert_eq!(Field::new(24, 16).read(&image), 0);
    }
}
