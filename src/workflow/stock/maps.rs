//! Pictures of maps, before they are imported and after.

use crate::error::{Error, Result};
use crate::import::maps::Picture;
use crate::import::{MapView, Mapping, Maps, Source};
use crate::records::StoredMap;
use crate::workflow::station::Station;

/// Of one of the `maps` that were read from `sources` with this mapping.
pub fn picture_of_file(
    sources: &[Source],
    maps: &Maps,
    view: &MapView,
    mapping: &Mapping,
) -> Result<Picture> {
    let bytes = sources[view.file].whole()?;
    let reference = maps.references.get(&view.face);
    Picture::new(
        &bytes,
        reference.map(|own| own.bytes.as_slice()),
        view.face,
        mapping,
    )
}

impl Station {
    /// Fits the stored file again, by the choices that it was imported with.
    pub fn picture_of(&self, map: &StoredMap) -> Result<Picture> {
        let (bytes, reference) = self.read(|inventory| {
            let bytes_of = |hash: &str| {
                let bytes = inventory.source_bytes(hash)?;
                bytes.ok_or_else(|| Error::Inventory("a stored map is missing".into()))
            };
            let reference = map.reference.as_ref().map(|own| bytes_of(&own.sha256));
            Ok((bytes_of(&map.file.sha256)?, reference.transpose()?))
        })?;
        let mapping: Mapping = serde_json::from_str(&map.mapping).map_err(|error| {
            Error::Inventory(format!("the import's choices cannot be read: {error}"))
        })?;
        Picture::new(&bytes, reference.as_deref(), map.face, &mapping)
    }
}
