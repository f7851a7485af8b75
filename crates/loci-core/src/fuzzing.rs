//! Doors to the private decoders, for the targets in `fuzz/`. What decodes must encode to bytes
//! that decode to the same again.

use crate::layout::{Body, Catalog, EdgeBody, decode_key_hash};

pub fn record(bytes: &[u8]) {
    if let Some((owner, body)) = Body::decode(bytes)
        && let Ok(encoded) = body.encode(owner)
    {
        assert_eq!(Body::decode(&encoded).unwrap().1.encode(owner).unwrap(), encoded);
        body.into_view();
    }
    if let Some(EdgeBody { long_label, properties }) = EdgeBody::decode(bytes)
        && let Ok(Some(encoded)) = EdgeBody::encode(long_label.as_deref(), &properties)
    {
        assert_eq!(EdgeBody::decode(&encoded).unwrap().long_label, long_label);
    }
    if let Some(catalog) = Catalog::decode(bytes) {
        assert_eq!(Catalog::decode(&catalog.encode()), Some(catalog));
    }
    decode_key_hash(bytes);
}
