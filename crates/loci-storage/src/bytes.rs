//! Little-endian fields: at fixed offsets that the caller knows are in range, or read in turn from
//! bytes that cannot be trusted.

/// A value with a fixed encoded size.
pub trait Field: Sized {
    const SIZE: usize;
    /// Decodes the first `SIZE` bytes.
    fn decode(bytes: &[u8]) -> Self;
    /// Fills the first `SIZE` bytes.
    fn encode(&self, bytes: &mut [u8]);
}

macro_rules! number_fields {
    ($($number:ty),*) => {$(
        impl Field for $number {
            const SIZE: usize = size_of::<$number>();

            #[inline]
            fn decode(bytes: &[u8]) -> Self {
                let mut raw = [0; Self::SIZE];
                raw.copy_from_slice(&bytes[..Self::SIZE]);
                Self::from_le_bytes(raw)
            }

            #[inline]
            fn encode(&self, bytes: &mut [u8]) {
                bytes[..Self::SIZE].copy_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}

number_fields!(u8, u16, u32, u64, u128, i64, f32, f64);

impl<const N: usize> Field for [u8; N] {
    const SIZE: usize = N;

    fn decode(bytes: &[u8]) -> Self {
        let mut raw = [0; N];
        raw.copy_from_slice(&bytes[..N]);
        raw
    }

    fn encode(&self, bytes: &mut [u8]) {
        bytes[..N].copy_from_slice(self);
    }
}

/// Declares a struct whose encoding is its fields, in order and without padding.
#[macro_export]
macro_rules! layout {
    ($(#[$meta:meta])* $vis:vis struct $name:ident {
        $($(#[$field_meta:meta])* $field_vis:vis $field:ident: $kind:ty,)*
    }) => {
        $(#[$meta])*
        $vis struct $name {
            $($(#[$field_meta])* $field_vis $field: $kind,)*
        }

        #[allow(unused_assignments)]
        impl $crate::bytes::Field for $name {
            const SIZE: usize = 0 $(+ <$kind as $crate::bytes::Field>::SIZE)*;

            #[inline]
            fn decode(bytes: &[u8]) -> Self {
                let bytes = &bytes[..Self::SIZE];
                let mut at = 0;
                $(
                    let $field: $kind = $crate::bytes::get(bytes, at);
                    at += <$kind as $crate::bytes::Field>::SIZE;
                )*
                Self { $($field,)* }
            }

            #[inline]
            fn encode(&self, bytes: &mut [u8]) {
                let bytes = &mut bytes[..Self::SIZE];
                let mut at = 0;
                $(
                    $crate::bytes::Field::encode(&self.$field, &mut bytes[at..]);
                    at += <$kind as $crate::bytes::Field>::SIZE;
                )*
            }
        }
    };
}

#[inline]
pub fn get<F: Field>(bytes: &[u8], at: usize) -> F {
    F::decode(&bytes[at..])
}

#[inline]
pub fn put<F: Field>(bytes: &mut [u8], at: usize, value: F) {
    value.encode(&mut bytes[at..]);
}

#[inline]
pub fn push<F: Field>(bytes: &mut Vec<u8>, value: F) {
    let at = bytes.len();
    bytes.resize(at + F::SIZE, 0);
    put(bytes, at, value);
}

pub fn all_zero(bytes: &[u8]) -> bool {
    bytes.iter().fold(0, |bits, byte| bits | byte) == 0
}

/// Reads forward through untrusted bytes. Running out gives `None`.
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        let (taken, rest) = self.0.split_at_checked(count)?;
        self.0 = rest;
        Some(taken)
    }

    #[inline]
    pub fn field<F: Field>(&mut self) -> Option<F> {
        self.take(F::SIZE).map(F::decode)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
