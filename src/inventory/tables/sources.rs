//! The imported files themselves. Each is stored once, under its hash; a map is compressed.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use rayon::prelude::*;
use rusqlite::params;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::import::{Source, sha256};
use crate::inventory::failures::damaged;
use crate::inventory::log::{EVENT, event};
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::records::EarlierImport;

/// Higher levels take several times as long, and save a few per cent.
const LEVEL: Compression = Compression::new(2);

const GZIP: &str = "gzip";

/// More than any file that could be imported, so that a damaged row cannot fill the memory.
const MOST_UNPACKED: u64 = 1 << 30;

fn in_temporary_folder(error: io::Error) -> Error {
    Error::file(&std::env::temp_dir())(error)
}

fn compressed(source: &Source) -> Result<Vec<u8>> {
    let bytes = source.whole()?;
    let mut encoder = GzEncoder::new(Vec::new(), LEVEL);
    let written = encoder.write_all(&bytes).and_then(|()| encoder.finish());
    written.map_err(Error::file(source.name.as_ref()))
}

/// Compressed maps that wait in a temporary file. So they take no memory, and other stations need
/// not wait for the inventory while they are compressed.
#[derive(Default)]
pub struct Parcel(Mutex<Option<Spool>>);

/// A temporary file that holds the compressed maps, one after another.
struct Spool {
    file: File,
    /// By the map's hash.
    extents: HashMap<String, Extent>,
}

/// Where a map lies in the spool, in bytes.
#[derive(Clone, Copy)]
struct Extent {
    start: u64,
    length: usize,
}

impl Parcel {
    /// Of the maps among `sources`.
    pub fn pack(sources: &[Source], control: &Control) -> Result<Self> {
        control.begin("Compressing");
        let parcel = Self::default();
        let maps: Vec<_> = sources.iter().filter(|source| source.is_map()).collect();
        let done = AtomicUsize::new(0);
        maps.par_iter().try_for_each(|map| {
            control.checkpoint(done.fetch_add(1, Ordering::Relaxed), maps.len())?;
            let bytes = compressed(map)?;
            parcel
                .add(map.sha256()?, &bytes)
                .map_err(in_temporary_folder)
        })?;
        Ok(parcel)
    }

    fn spool(&self) -> MutexGuard<'_, Option<Spool>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, hash: &str, bytes: &[u8]) -> io::Result<()> {
        let mut spool = self.spool();
        let Spool { file, extents } = match &mut *spool {
            Some(spool) => spool,
            none => none.insert(Spool {
                file: tempfile::tempfile()?,
                extents: HashMap::new(),
            }),
        };
        let extent = Extent {
            start: file.stream_position()?,
            length: bytes.len(),
        };
        extents.insert(hash.into(), extent);
        file.write_all(bytes)
    }

    /// A map that is not in it is compressed now.
    fn compressed(&self, map: &Source) -> Result<Vec<u8>> {
        let hash = map.sha256()?;
        let mut spool = self.spool();
        let found = spool
            .as_mut()
            .and_then(|own| Some((*own.extents.get(hash)?, &mut own.file)));
        let Some((Extent { start, length }, file)) = found else {
            return compressed(map);
        };
        let mut bytes = vec![0; length];
        file.seek(SeekFrom::Start(start))
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(in_temporary_folder)?;
        Ok(bytes)
    }
}

impl Snapshot<'_> {
    /// Where the file with this hash has been imported and not withdrawn.
    pub fn earlier_imports(&self, hash: &str) -> Result<Vec<EarlierImport>> {
        let sql = format!(
            "SELECT d.name, p.name, b.name, {EVENT} FROM source s
             JOIN import_file f ON f.source_id = s.id JOIN import_now i ON i.id = f.import_id
             JOIN batch b ON b.id = i.batch_id JOIN position_now p ON p.id = b.position_id
             JOIN product_now d ON d.id = p.product_id JOIN event e ON e.id = i.event_id
             WHERE s.sha256 = ?"
        );
        self.all(&sql, [hash], |row| {
            Ok(EarlierImport {
                product: row.get(0)?,
                position: row.get(1)?,
                batch: row.get(2)?,
                imported: event(row, 3)?,
            })
        })
    }

    /// The id under which the file with this hash is stored.
    pub fn find_source(&self, hash: &str) -> Result<Option<i64>> {
        self.value("SELECT id FROM source WHERE sha256 = ?", [hash])
    }

    /// The bytes of the stored file whose hash starts so, as they were imported.
    pub fn source_bytes(&self, hash_start: &str) -> Result<Option<Vec<u8>>> {
        // "g" sorts after every hexadecimal digit, and a range can use the index.
        let sql = "SELECT sha256, bytes, packing IS NOT NULL FROM source
                   WHERE sha256 >= lower(?1) AND sha256 < lower(?1) || 'g'";
        let found: Option<(String, Vec<u8>, bool)> =
            self.first(sql, [hash_start], |row| row.try_into())?;
        let Some((hash, stored, is_packed)) = found else {
            return Ok(None);
        };
        if !is_packed {
            return Ok(Some(stored));
        }
        let mut bytes = Vec::new();
        let unpacked = GzDecoder::new(stored.as_slice())
            .take(MOST_UNPACKED)
            .read_to_end(&mut bytes);
        if unpacked.is_err() || sha256(&bytes) != hash {
            return Err(damaged("a stored map is not the file that was imported"));
        }
        Ok(Some(bytes))
    }
}

impl OpenChange<'_> {
    pub fn ensure_source(&self, source: &Source, parcel: &Parcel) -> Result<i64> {
        let hash = source.sha256()?;
        if let Some(known) = self.find_source(hash)? {
            Ok(known)
        } else if source.is_map() {
            let row = params![hash, parcel.compressed(source)?, GZIP];
            self.insert("source (sha256, bytes, packing)", row)
        } else {
            self.insert("source (sha256, bytes)", params![hash, source.bytes])
        }
    }
}
